"""`hmmtag sample`: sentences drawn from a model."""

import gc
from itertools import chain, islice
from operator import itemgetter

import click

from hmmtag.cli.files import FileCommand
from hmmtag.cli.options import model_option, output_options
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels
from hmmtag.io.formats.conllu import conllu_column
from hmmtag.io.formats.registry import FORMATS, OUTPUT_FORMATS
from hmmtag.io.output import Heading, Output, format_of_path
from hmmtag.io.source import Target
from hmmtag.models.loading import open_model
from hmmtag.models.markov.tagger import as_hmm, decoder_of

_BLOCK_WORDS = 12_800  # at most, so that they are written while still in the processor's cache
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
    format = output_format or format_of_path(output) or "slash"
    sentences = islice(decoder_of(tagger).draw(seed, max_length), count)
    gc.freeze()  # or the collector would walk the whole model again and again
    target, done = Target(format, conllu_column(tagger.column, tagger.tags)), 0
    write = FORMATS[format].write
    assert write is not None
    with Output() as written:
        written.open(output)
        written.start(format, Heading())
        while drawn := list(islice(sentences, max(1, _BLOCK_WORDS // max_length))):
            block = Block([map(_WORD, pairs) for pairs in drawn])
            block.columns["tag"] = Labels.of(map(_TAG, chain.from_iterable(drawn)))
            block.sentences_before, done = done, done + len(drawn)
            written.append(write(block, target))
        written.finish(format, Heading())
