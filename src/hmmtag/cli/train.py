"""`hmmtag train`: a model from a tagged corpus."""

from dataclasses import replace
from typing import Any

import click

from hmmtag.cli.corpus_options import mapping_option, method_options
from hmmtag.cli.files import READ, FileCommand
from hmmtag.cli.inputs import Inputs, input_options
from hmmtag.cli.options import model_output_option, scheduler_option
from hmmtag.cli.progress import progress
from hmmtag.core.counts import Counts, merge_counts
from hmmtag.errors import OptionError, notice
from hmmtag.io.files import InputFile, find_files
from hmmtag.io.formats.text import read_dictionary
from hmmtag.io.reading import Corpus
from hmmtag.io.tagsets import TagMapping
from hmmtag.models.registry import (
    METHODS,
    TRAINABLE,
    Prepared,
    check_options,
    checked_weight,
    prepare,
    train_prepared,
)
from hmmtag.pipeline.tagger import with_column

_ADVICE = "For lemmas, features and a tokeniser too, use --column all."


@click.command("train", cls=FileCommand)
@model_output_option
@click.option("--method", type=click.Choice(TRAINABLE), default="hmm", show_default=True)
@click.option(
    "--weighted",
    type=(READ, float),
    multiple=True,
    metavar="PATH WEIGHT",
    help="Another corpus, each of whose sentences counts as WEIGHT. May be repeated.",
)
@input_options
@mapping_option
@method_options
@scheduler_option
def command(
    inputs: Inputs,
    output: str,
    method: str,
    weighted: tuple[tuple[str, float], ...],
    mapping: TagMapping | None,
    options: dict[str, Any],
    scheduler: str | None,
) -> None:
    """Train a model on a tagged corpus.

    \b
    Example:
      hmmtag train treebank.conllu -o my.hmmtag --column all
      hmmtag train treebank.conllu -o my.hmmtag --column xpos
      hmmtag train gold.conllu --weighted tagged.conllu 0.3 --word-list words.txt -o my.hmmtag
      hmmtag train tiny.txt -o homework.hmmtag --method bigram --smoothing none
    """
    if (inputs.column or "").lower() == "all":
        if method != "hmm" or weighted or mapping or options or scheduler:
            raise OptionError("--column all takes no option but --encoding and --skip-bad")
        _train_whole_text(inputs, output)
        return
    check_options(method, options)
    if is_lemma := (inputs.column or "").lower() == "lemma":
        notice(f"--column lemma makes each lemma a tag, so no new word gets its own. {_ADVICE}")
    if scheduler is not None and not METHODS[method].from_counts:
        raise OptionError(f"{method} does not train from counts, so --scheduler cannot help")
    files = find_files(inputs.paths)
    others = [(path, find_files(path), checked_weight(weight, method)) for path, weight in weighted]
    if "word_list" in options:
        options["word_list"] = read_dictionary(options["word_list"], inputs.options.encoding)

    def prepared(files: list[InputFile], name: str) -> tuple[Prepared, str | None, bool]:
        """The data, its column, and whether it is known to be a treebank."""
        if scheduler is None:
            corpus = Corpus(files, inputs.options, name)
            sentences = bar.counting("Reading", mapping.apply(corpus) if mapping else corpus)
            data = prepare(sentences, method)
            return data, corpus.column, corpus.is_treebank
        from hmmtag.integrations.dask import count_files

        counts, column = count_files(files, inputs.options, scheduler, bar)
        if mapping:
            counts = merge_counts([replace(counts, tags=mapping.rename(counts.tags))])
        return counts, column, False

    with progress() as bar:
        data, column, is_treebank = prepared(files, str(inputs))
        for path, own, weight in others:
            more = prepared(own, path)[0]
            assert isinstance(data, Counts) and isinstance(more, Counts)
            data = merge_counts([data, more.times(weight)])
        tagger = train_prepared(data, method, str(inputs), bar, options)
    with_column(tagger, column).save(output)
    if is_treebank and not is_lemma:
        click.echo(f"hmmtag: trained on {column} alone. {_ADVICE}", err=True)


def _train_whole_text(inputs: Inputs, output: str) -> None:
    from hmmtag.models.whole_text.training import train_on_sentences

    sentences = replace(inputs, options=replace(inputs.options, column=None)).sentences(tagged=True)
    with progress() as bar:
        tagger = train_on_sentences(sentences, str(inputs), bar)
    tagger.save(output)
