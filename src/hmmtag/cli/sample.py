"""`hmmtag sample`: sentences drawn from a model."""

import gc

import click

from hmmtag.api.hmm import as_hmm
from hmmtag.api.loading import open_model
from hmmtag.api.tagger import pipeline_of
from hmmtag.cli.files import FileCommand
from hmmtag.cli.options import model_option, output_options
from hmmtag.io.formats.registry import OUTPUT_FORMATS, SLASH
from hmmtag.io.output import output_format as format_for
from hmmtag.jobs.sampling import write_sample


@click.command("sample", cls=FileCommand)
@model_option
@click.option(
    "-n", "--count", type=click.IntRange(0), default=5, show_default=True, help="Sentences."
)
@click.option("--seed", type=int, help="The same seed gives the same sentences.")
@click.option(
    "--max-length",
    type=click.IntRange(1),
    default=100,
    show_default=True,
    help="Cut a sentence that has not ended by then.",
)
@output_options(OUTPUT_FORMATS)
def command(
    model: str,
    beam: float | None,
    counts_only: bool,
    count: int,
    seed: int | None,
    max_length: int,
    output_format: str | None,
    output: str | None,
) -> None:
    """Draw tagged sentences from a model.

    \b
    Example:
      hmmtag sample -m ice-cream -n 3 --seed 1
    """
    tagger = as_hmm(open_model(model, beam, counts_only), "sample")
    format = format_for(output_format, output) or SLASH
    gc.freeze()  # or the collector would walk the whole model again and again
    write_sample(pipeline_of(tagger), count, seed, max_length, output, format)
