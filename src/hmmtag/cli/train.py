"""`hmmtag train`: a model from a tagged corpus, or from another model and corrections."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import click
from click.core import ParameterSource

from hmmtag.cli.corpus_options import mapping_option, method_options
from hmmtag.cli.files import MODEL, READ, FileCommand
from hmmtag.cli.inputs import Inputs, input_options
from hmmtag.cli.options import counts_only_option, model_output_option, scheduler_option
from hmmtag.cli.progress import progress
from hmmtag.core.counts import Counts, merge_counts
from hmmtag.core.sentence import Sentence
from hmmtag.errors import OptionError, notice
from hmmtag.io.files import InputFile, find_files
from hmmtag.io.formats.conllu import read_all_columns
from hmmtag.io.reading import Corpus, open_documents
from hmmtag.io.tagsets import TagMapping
from hmmtag.io.word_lists import read_dictionary
from hmmtag.models.registry import (
    METHODS,
    TRAINABLE,
    Prepared,
    check_options,
    checked_weight,
    prepare,
    train_prepared,
)
from hmmtag.pipeline.tagger import DEFAULT_WEIGHT, Tagger, adapted, further_columns, with_column
from hmmtag.types import Word

_ADVICE = "For lemmas, features and a tokeniser too, use --column all."
_WITH_COLUMNS = ("conllu", "columns", "xlsx")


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
@click.option(
    "--init",
    type=MODEL,
    metavar="MODEL",
    help="Start from this model, and take the corpus as corrections to it.",
)
@click.option(
    "--weight",
    type=float,
    help=f"With --init, how many times a corrected sentence counts. [default: {DEFAULT_WEIGHT}]",
)
@counts_only_option
@input_options
@mapping_option
@method_options
@scheduler_option
def command(
    inputs: Inputs,
    output: str,
    method: str,
    weighted: tuple[tuple[str, float], ...],
    init: str | None,
    weight: float | None,
    counts_only: bool,
    mapping: TagMapping | None,
    options: dict[str, Any],
    scheduler: str | None,
) -> None:
    """Train a model on a tagged corpus.

    \b
    Example:
      hmmtag train treebank.conllu -o my.hmmtag --column all
      hmmtag train treebank.conllu -o my.hmmtag --column xpos
      hmmtag train fixes.csv --init en -o my.hmmtag
      hmmtag train gold.conllu --weighted tagged.conllu 0.3 --word-list words.txt -o my.hmmtag
      hmmtag train tiny.txt -o homework.hmmtag --method bigram --smoothing none
    """
    if init is not None:
        has_method = click.get_current_context().get_parameter_source("method")
        if has_method != ParameterSource.DEFAULT or weighted or options or scheduler:
            raise OptionError(
                "--init keeps its model's method and settings. It takes only --weight, "
                "--counts-only, --map-tags and the options for reading."
            )
        from hmmtag.models.loading import open_model

        tagger = open_model(init, counts_only=counts_only)
        _adapt(inputs, tagger, DEFAULT_WEIGHT if weight is None else weight, mapping, output)
        return
    if weight is not None:
        raise OptionError("--weight goes with --init. To weigh a corpus, use --weighted.")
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
    others = [(path, find_files(path), checked_weight(times, method)) for path, times in weighted]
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
        for path, own, times in others:
            more = prepared(own, path)[0]
            assert isinstance(data, Counts) and isinstance(more, Counts)
            data = merge_counts([data, more.times(times)])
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


def _adapt(
    inputs: Inputs, tagger: Tagger, weight: float, mapping: TagMapping | None, output: str
) -> None:
    from hmmtag.pipeline.corrections import Corrections

    if (inputs.column or "").lower() == "all":
        inputs = replace(inputs, options=replace(inputs.options, column=None))
    takes_all = bool(further_columns(tagger)) and not inputs.column
    options = inputs.options if takes_all else inputs.tagged_like(tagger).options

    def sentences() -> Iterator[Sentence]:
        for document in open_documents(find_files(inputs.paths), options, tagged=True):
            # In a format with columns, that of the tags may be blank in part or in whole.
            reading = replace(document.reading, tagged=document.format not in _WITH_COLUMNS)
            for sentence in replace(document, reading=reading):
                tags = sentence.tags or ["_"] * len(sentence.words)
                if mapping:
                    renamed = iter(mapping.rename([tag for tag in tags if tag != "_"]))
                    tags = [tag if tag == "_" else next(renamed) for tag in tags]
                sentence.tags = tags
                yield sentence

    corpus = (
        _all_columns(each) if takes_all else zip(each.words, each.tags or (), strict=True)
        for each in sentences()
    )
    adapted(tagger, Corrections.of(corpus, inputs.column, str(inputs)), weight).save(output)


def _all_columns(sentence: Sentence) -> Iterator[Word]:
    """A file has only _ for both blank features and none. It means none beside a tag, in a
    sentence where some word has features."""
    read_all_columns(sentence)
    blank = ["_"] * len(sentence.words)
    columns = [own or blank for own in (sentence.lemmas, sentence.tags, sentence.xpos)]
    has_features = not {*(sentence.feats or ())} <= {"_", ""}
    for word, lemma, upos, xpos, feats in zip(
        sentence.words, *columns, sentence.feats or blank, strict=True
    ):
        is_blank = feats == "_" and (upos == "_" or not has_features)
        yield Word(word, lemma, upos, xpos, None if is_blank else feats, 0, 0)
