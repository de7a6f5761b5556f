"""Raw text, which `hmmtag.text` splits into sentences and words."""

from collections.abc import Iterable, Iterator
from itertools import chain

from hmmtag.corpus.source import Reading, one_line
from hmmtag.errors import DataError
from hmmtag.limits import MAX_TOKEN_CHARACTERS
from hmmtag.sentence import Sentence
from hmmtag.text import Splitter

_MOST_KEPT = 8 * MAX_TOKEN_CHARACTERS


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Sentence]:
    splitter = Splitter()
    source = reading.source
    # Lines are counted as far as `position` in `text`, which is the input from `origin` on.
    text, origin, position, line = "", 0, 0, 1
    for chunk in chain(chunks, [""]):
        try:
            found = splitter.feed(chunk) if chunk else splitter.flush()
        except DataError as error:
            raise reading.error(error.cause, line + text.count("\n", position)) from None
        text, origin, position = text[position:] + chunk, origin + position, 0
        for words, starts, sentence_text, paragraph_start in found:
            start = starts[0] - origin
            line += text.count("\n", position, start)
            position = start
            yield Sentence(words, None, source, line, sentence_text, paragraph_start, starts)
        if not found and len(text) > _MOST_KEPT:
            # Only white space can go on so long without ending a sentence.
            kept = len(text) - _MOST_KEPT // 2
            line, position = line + text.count("\n", 0, kept), kept


def write(sentence: Sentence, column: str | None) -> str:
    """A sentence a line, after a blank line if it starts a paragraph."""
    return (
        "\n" * sentence.paragraph_start + one_line(sentence.text or " ".join(sentence.words)) + "\n"
    )
