"""`hmmtag tag`: add part-of-speech tags to text."""

import gc
from functools import partial

import click

from hmmtag.api.hmm import as_hmm
from hmmtag.api.loading import open_model
from hmmtag.cli.files import FileCommand, check_routes
from hmmtag.cli.inputs import input_options
from hmmtag.cli.options import (
    fields_option,
    lexicon_option,
    listed_names,
    model_option,
    output_options,
    progress_beside,
    restricted,
    scheduler_option,
    spreadsheet_option,
    text_column_option,
)
from hmmtag.core.limits import MAX_BEST_PATHS
from hmmtag.errors import OptionError
from hmmtag.io.files import find_files
from hmmtag.io.formats.registry import FORMATS, OUTPUT_FORMATS
from hmmtag.io.output import destination, plan_routes
from hmmtag.jobs.inputs import Inputs
from hmmtag.jobs.job import run_job
from hmmtag.jobs.planning import OutputOptions, plan_job
from hmmtag.models.markov.decoder import DECODERS
from hmmtag.pipeline.pipeline import Request


def _separator(context: click.Context, option: click.Parameter, given: str | None) -> str | None:
    if given is not None and (given.split() != [given] or not given.isprintable()):
        raise click.BadParameter("it cannot be white space. For tabs, use --output-format columns.")
    return given


@click.command("tag", cls=FileCommand)
@input_options
@partial(model_option, default=None, usual="en-penn; with --per-row, en")
@output_options([name for name in OUTPUT_FORMATS if FORMATS[name].has_tags])
@fields_option
@click.option(
    "--separator",
    metavar="SIGN",
    callback=_separator,
    help="Between a word and its tag, such as _ for word_TAG.",
)
@spreadsheet_option
@text_column_option
@click.option(
    "--per-row",
    is_flag=True,
    help="Keep the table's rows, and add each text's lemmas and counts of words and tags.",
)
@click.option(
    "--keep",
    metavar="TAGS",
    callback=listed_names,
    help="With --per-row, only the lemmas of these tags, such as NOUN,ADJ.",
)
@lexicon_option
@click.option("--confidence", is_flag=True, help="Add how likely each tag is to be right.")
@click.option(
    "--nbest",
    metavar="N",
    type=click.IntRange(1, MAX_BEST_PATHS),
    help="Add each sentence's N best taggings.",
)
@click.option(
    "--decode",
    type=click.Choice(list(DECODERS)),
    default="viterbi",
    show_default=True,
    help="The most probable path, or each word's most probable tag.",
)
@click.option(
    "-j",
    "--jobs",
    metavar="N",
    type=click.IntRange(1, 1024),
    help="Tag on N cores. The output is the same.  "
    "[default: 1; with --scheduler local, one a core]",
)
@scheduler_option
def command(
    inputs: Inputs,
    model: str | None,
    beam: float | None,
    counts_only: bool,
    output_format: str | None,
    output: str | None,
    fields: tuple[str, ...],
    separator: str | None,
    spreadsheet: bool,
    text_column: str | None,
    per_row: bool,
    keep: tuple[str, ...] | None,
    lexicon: str | None,
    confidence: bool,
    nbest: int | None,
    decode: str,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Tag text files, folders or standard input.

    Raw text comes out as word/TAG. CoNLL-U comes out with only the tag column changed: the
    model's, unless --column names another. With -m en, --column xpos or morph shows that column.
    --confidence and --nbest write jsonl unless told otherwise.

    \b
    Example:
      echo "Time flies." | hmmtag tag
      hmmtag tag reviews.csv --text-column review -o words.csv
      hmmtag tag edition.xml -m en -o tagged.xml
      hmmtag tag news/ -m en-upos -o tagged/ --output-format conllu --jobs 4
    """
    inputs = inputs.with_texts_in(text_column)
    if keep and not per_row:
        raise OptionError("--keep chooses the lemmas of --per-row. Add --per-row.")
    if per_row and text_column is None:
        raise OptionError("--per-row is for a table. Name its texts' column with --text-column.")
    if per_row and (fields or separator or confidence or nbest):
        raise OptionError(
            "--per-row has no columns for single words. "
            "Leave out --fields, --separator, --confidence and --nbest."
        )
    if confidence and fields and "confidence" not in fields:
        fields += ("confidence",)
    confidence |= "confidence" in fields
    if model is None:
        model = "en" if per_row else "en-penn"
    tagger = restricted(open_model(model, beam, counts_only), lexicon, inputs.options.encoding)
    flags = {"--confidence": confidence, "--nbest": nbest, "--decode": decode != "viterbi"}
    for flag in filter(flags.get, flags):
        as_hmm(tagger, flag)
    request = Request(("confidence",) * confidence, decode, nbest)
    wanted = OutputOptions(fields, separator, per_row, keep, spreadsheet)
    format, in_folder = destination(files := find_files(inputs.paths), output, output_format)
    job = plan_job(inputs.for_tagger(tagger).options, format, in_folder, wanted, tagger, request)
    check_routes(routes := plan_routes(files, output, job.format))
    gc.freeze()  # or the collector would walk the whole model again and again
    with progress_beside(output) as bar:
        if scheduler is None:
            run_job(job, routes, jobs or 1, bar)
        else:
            from hmmtag.integrations.dask import tag_files

            tag_files(job, routes, scheduler, jobs, bar)
