"""Sentences from text that arrives whole or in chunks."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hmmtag.limits import MAX_TOKEN_CHARACTERS
from hmmtag.text.english.sentences import SentenceReader

_BLOCK_CHARACTERS = 1 << 14  # small enough for the scanner's arrays to stay in the CPU's cache
_THROUGH_LAST_SPACE = re.compile(r".*\s", re.DOTALL)


class TextSentence(NamedTuple):
    words: list[str]
    starts: Sequence[int]  # each word's offset in the whole input
    text: str  # the input from the first word's start to the last word's end
    paragraph_start: bool  # first in the input, or after a blank line


class Splitter:
    """Splits a stream in bounded memory. Where the chunks are cut never changes the result."""

    def __init__(self) -> None:
        self._reader = SentenceReader(TextSentence)
        # What came after the last white space: the next chunk may continue it.
        self._held: list[str] = []
        self._held_characters = 0

    def feed(self, chunk: str) -> list[TextSentence]:
        """Take more text, and return the sentences that are now certain."""
        if not isinstance(chunk, str):
            raise TypeError(f"text must be a str, not {type(chunk).__name__}")
        sentences = []
        for start in range(0, len(chunk), _BLOCK_CHARACTERS):
            block = chunk[start : start + _BLOCK_CHARACTERS]
            if spaced := _THROUGH_LAST_SPACE.match(block):
                sentences += self._reader.read(self._release() + spaced[0], True, False)
                block = block[spaced.end() :]
            self._held.append(block)
            self._held_characters += len(block)
            if self._held_characters > MAX_TOKEN_CHARACTERS // 10:
                sentences += self._reader.read(self._release(), False, False)
        return sentences

    def flush(self) -> list[TextSentence]:
        """End the open sentence. Feeding may go on afterwards, and offsets continue."""
        return self._reader.read(self._release(), True, True)

    def _release(self) -> str:
        text = "".join(self._held)
        self._held, self._held_characters = [], 0
        return text


def split_text(text: str) -> list[TextSentence]:
    splitter = Splitter()
    sentences = splitter.feed(text)
    sentences += splitter.flush()
    return sentences
