"""`hmmtag sample`: sentences drawn from a model."""

import gc
from itertools import islice
from operator import itemgetter

import click

from hmmtag.cli.files import FileCommand
from hmmtag.cli.options import model_option, output_options
from hmmtag.core.sentence import Sentence
from hmmtag.io.writing import OUTPUT_FORMATS, format_of_path
from hmmtag.models.loading import open_model
from hmmtag.models.markov.tagger import as_hmm, decoder_of
from hmmtag.pipeline.annotation import Annotator
from hmmtag.pipeline.output import Heading, Output
from hmmtag.pipeline.tasks import SentenceTask, Target, Tools
from hmmtag.tokenize.splitter import Splitter

_BATCH_TOKENS = 12_800  # at most, so that they are written while still in the processor's cache
_WORD, _TAG = itemgetter(0), itemgetter(1)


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
    tagger = as_hmm(open_model(model, beam), "sample")
    format = output_format or format_of_path(output) or "slash"
    sentences = islice(decoder_of(tagger).draw(seed, max_length), count)
    gc.freeze()  # or the collector would walk the whole model again and again
    target, done = Target(format, Annotator(tagger).column), 0
    with Output() as written:
        written.open(output)
        written.start(format, Heading())
        while batch := list(islice(sentences, max(1, _BATCH_TOKENS // max_length))):
            drawn = [Sentence([*map(_WORD, pairs)], [*map(_TAG, pairs)]) for pairs in batch]
            written.append(SentenceTask(target, drawn, done).run(Tools(None, Splitter)))
            done += len(batch)
