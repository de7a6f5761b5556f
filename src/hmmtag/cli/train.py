"""`hmmtag train`: a model from a tagged corpus, or from another model and corrections."""

from functools import partial
from typing import Any

import click
from click.core import ParameterSource

from hmmtag.api.loading import open_model
from hmmtag.api.tagger import DEFAULT_WEIGHT
from hmmtag.api.training import check_options
from hmmtag.cli.corpus_options import mapping_option, method_options
from hmmtag.cli.files import MODEL, READ, FileCommand
from hmmtag.cli.inputs import input_options
from hmmtag.cli.options import counts_only_option, model_output_option, reads, scheduler_option
from hmmtag.cli.progress import progress
from hmmtag.errors import OptionError, notice
from hmmtag.io.tagsets import TagMapping
from hmmtag.jobs.inputs import Inputs
from hmmtag.jobs.training import Training, adapt_to_files, train_whole_text
from hmmtag.models.registry import METHODS, TRAINABLE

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
@reads(
    "--lemma-list",
    "With --column all: a file of forms and their lemmas, or a language's code, such as fr.",
    "FILE|CODE",
)
@click.option(
    "--other",
    "others",
    type=READ,
    multiple=True,
    metavar="TREEBANK",
    help="With --column all: another treebank of the language, which teaches those parts of the "
    "model that it does no harm. May be repeated.",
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
    lemma_list: str | None,
    others: tuple[str, ...],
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
      hmmtag train treebank.conllu -o my.hmmtag --column all --lemma-list fr --other talk.conllu
      hmmtag train treebank.conllu -o my.hmmtag --column xpos
      hmmtag train fixes.csv --init en -o my.hmmtag
      hmmtag train gold.conllu --weighted tagged.conllu 0.3 --word-list words.txt -o my.hmmtag
      hmmtag train tiny.txt -o homework.hmmtag --method bigram --smoothing none
    """
    is_whole_text = (inputs.column or "").lower() == "all"
    if (lemma_list is not None or others) and (init is not None or not is_whole_text):
        raise OptionError("--lemma-list and --other go with --column all, and not with --init.")
    if init is not None:
        has_method = click.get_current_context().get_parameter_source("method")
        if has_method != ParameterSource.DEFAULT or weighted or options or scheduler:
            raise OptionError(
                "--init keeps its model's method and settings. It takes only --weight, "
                "--counts-only, --map-tags and the options for reading."
            )
        tagger = open_model(init, counts_only=counts_only)
        weight = DEFAULT_WEIGHT if weight is None else weight
        adapt_to_files(tagger, inputs, weight, mapping).save(output)
        return
    if weight is not None:
        raise OptionError("--weight goes with --init. To weigh a corpus, use --weighted.")
    if is_whole_text:
        word_list = options.pop("word_list", None)
        if method != "hmm" or mapping or options or scheduler:
            raise OptionError(
                "--column all takes only --lemma-list, --other, --weighted, --word-list and the "
                "options for reading."
            )
        with progress() as bar:
            tagger = train_whole_text(inputs, lemma_list, others, weighted, word_list, bar)
        tagger.save(output)
        return
    check_options(method, options)
    if is_lemma := (inputs.column or "").lower() == "lemma":
        notice(f"--column lemma makes each lemma a tag, so no new word gets its own. {_ADVICE}")
    if scheduler is not None and not METHODS[method].from_counts:
        raise OptionError(f"{method} does not train from counts, so --scheduler cannot help")
    with progress() as bar:
        training = Training(inputs, method, mapping, bar)
        if scheduler is not None:
            from hmmtag.integrations.dask import count_files

            training.count_elsewhere = partial(count_files, scheduler=scheduler, progress=bar)
        tagger = training.run(weighted, options)
    tagger.save(output)
    if training.is_of_treebank and not is_lemma:
        click.echo(f"hmmtag: trained on {tagger.column} alone. {_ADVICE}", err=True)
