"""Raw text, which `hmmtag.tokenize` splits into sentences and words."""

from collections.abc import Iterable, Iterator
from itertools import chain

from hmmtag.core.passage import Passage
from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError
from hmmtag.io.source import Reading, as_sentence, one_line


def cut(chunks: Iterable[str], reading: Reading, by_line: bool = False) -> Iterator[Passage]:
    splitter = reading.splitter(by_line)
    for chunk in chain(chunks, [""]):
        try:
            yield splitter.feed(chunk, final=not chunk)
        except DataError as error:
            raise reading.error(error.cause, splitter.line) from None


def read(chunks: Iterable[str], reading: Reading, by_line: bool = False) -> Iterator[Sentence]:
    return (
        as_sentence(each, reading.source, is_cut=True)
        for passage in cut(chunks, reading, by_line)
        for each in passage
    )


def write(sentence: Sentence, column: str | None) -> str:
    """A sentence a line, after a blank line if it starts a paragraph."""
    return (
        "\n" * sentence.paragraph_start + one_line(sentence.text or " ".join(sentence.words)) + "\n"
    )
