"""Reading a tagged corpus for the commands that measure it."""

from collections.abc import Iterator

from hmmtag.cli.inputs import Inputs
from hmmtag.cli.progress import Bar
from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError
from hmmtag.io.mapping import TagMapping
from hmmtag.types import TaggedSentence


def read_tagged(inputs: Inputs, mapping: TagMapping | None, bar: Bar) -> Iterator[Sentence]:
    """The sentences with their tags mapped. To have none is an error that names the files."""
    tokens = 0
    for sentence in inputs.sentences(tagged=True):
        if mapping:
            sentence.tags = mapping.rename(sentence.tags or ())
        if sentence.words:
            tokens += len(sentence.words)
            bar("Reading", tokens)
            yield sentence
    if not tokens:
        raise DataError("found no tagged words. Name a tagged corpus.", str(inputs))


def read_pairs(inputs: Inputs, mapping: TagMapping | None, bar: Bar) -> Iterator[TaggedSentence]:
    for sentence in read_tagged(inputs, mapping, bar):
        yield list(zip(sentence.words, sentence.tags or (), strict=True))
