"""Writing sentences that are drawn from a model."""

from itertools import chain, islice
from operator import itemgetter

from hmmtag.core.block import Block
from hmmtag.core.columns import Labels
from hmmtag.io.formats.registry import Format
from hmmtag.io.output import Output
from hmmtag.io.sink import Heading
from hmmtag.io.source import Target
from hmmtag.pipeline.pipeline import Pipeline

_BLOCK_WORDS = 12_800  # at most, so that they are written while still in the processor's cache
_WORD, _TAG = itemgetter(0), itemgetter(1)


def write_sample(
    pipeline: Pipeline,
    count: int,
    seed: int | None,
    max_length: int,
    output: str | None,
    format: Format,
) -> None:
    sentences = islice(pipeline.decoder.draw(seed, max_length), count)
    target, done = Target(pipeline.conllu_column), 0
    assert format.write
    with Output() as written:
        written.open(output)
        written.begin(format, Heading())
        while drawn := list(islice(sentences, max(1, _BLOCK_WORDS // max_length))):
            block = Block([map(_WORD, pairs) for pairs in drawn])
            block.columns["tag"] = Labels.of(map(_TAG, chain.from_iterable(drawn)))
            block.sentences_before, done = done, done + len(drawn)
            written.append(format.write(block, target))
        written.finish(format, Heading())
