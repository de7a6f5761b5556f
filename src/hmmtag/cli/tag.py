"""`hmmtag tag`: add part-of-speech tags to text."""

import gc
from dataclasses import replace

import click

from hmmtag.cli.files import FileCommand, check_routes
from hmmtag.cli.inputs import Inputs, input_options
from hmmtag.cli.options import (
    lexicon_option,
    model_option,
    output_options,
    progress_beside,
    restricted,
    scheduler_option,
)
from hmmtag.core.limits import MAX_BEST_PATHS
from hmmtag.errors import OptionError
from hmmtag.io.formats.registry import OUTPUT_FORMATS
from hmmtag.models.loading import open_model
from hmmtag.models.markov.tagger import DECODERS, as_hmm
from hmmtag.pipeline.job import plan_job
from hmmtag.pipeline.tagger import Request

_FOR_TABLES = ("columns", "jsonl", "text", "lines")  # what the table is, or its texts


@click.command("tag", cls=FileCommand)
@input_options
@model_option
@output_options([name for name in OUTPUT_FORMATS if name not in ("text", "tokens")])
@click.option(
    "--text-column",
    metavar="NAME",
    help="The input is a table (CSV, TSV, JSON Lines or Parquet) with its texts in this column.",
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
    model: str,
    beam: float | None,
    output_format: str | None,
    output: str | None,
    text_column: str | None,
    lexicon: str | None,
    confidence: bool,
    nbest: int | None,
    decode: str,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Tag text files, folders or standard input.

    Raw text comes out as word/TAG. CoNLL-U comes out with only the tag column changed: the
    model's, unless --column names another. --confidence and --nbest write jsonl unless told
    otherwise.

    \b
    Example:
      echo "Time flies." | hmmtag tag
      hmmtag tag reviews.csv --text-column review -o words.csv
      hmmtag tag news/ -m en-upos -o tagged/ --output-format conllu --jobs 4
    """
    if text_column is not None and inputs.options.format not in (None, *_FOR_TABLES):
        raise OptionError(f"with --text-column, --input-format is one of {', '.join(_FOR_TABLES)}")
    tagger = restricted(open_model(model, beam), lexicon, inputs.options.encoding)
    flags = {"--confidence": confidence, "--nbest": nbest, "--decode": decode != "viterbi"}
    for flag in filter(flags.get, flags):
        as_hmm(tagger, flag)
    request = Request(("confidence",) * confidence, decode, nbest)
    options = replace(inputs.for_tagger(tagger).options, text_column=text_column)
    job, routes = plan_job(
        inputs.paths, output, options, output_format, tagger=tagger, request=request
    )
    check_routes(routes)
    gc.freeze()  # or the collector would walk the whole model again and again
    with progress_beside(output) as bar:
        if scheduler is None:
            job.run(routes, jobs or 1, bar)
        else:
            from hmmtag.integrations.dask import tag_files

            tag_files(job, routes, scheduler, jobs, bar)
