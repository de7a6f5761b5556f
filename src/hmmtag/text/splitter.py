"""Sentences from text that arrives whole or in pieces."""

import re
from collections.abc import Sequence
from typing import NamedTuple

_WORD = re.compile(r"\w+(?=n't\b)|n't\b|'(?:s|m|d|re|ve|ll)\b|\w+|\S")
_END = re.compile(r"[.!?]\s|\n\s*\n")


class TextSentence(NamedTuple):
    words: list[str]
    starts: Sequence[int]
    text: str
    paragraph_start: bool


class Splitter:
    def __init__(self) -> None:
        self._pending, self._offset = "", 0

    def feed(self, chunk: str) -> list[TextSentence]:
        self._pending += chunk
        sentences = []
        while end := _END.search(self._pending):
            sentences += self._take(end.end())
        return sentences

    def flush(self) -> list[TextSentence]:
        return self._take(len(self._pending))

    def _take(self, size: int) -> list[TextSentence]:
        text, offset = self._pending[:size], self._offset
        self._pending, self._offset = self._pending[size:], offset + size
        found = list(_WORD.finditer(text))
        words, starts = [word[0] for word in found], [offset + word.start() for word in found]
        return [TextSentence(words, starts, text.strip(), offset == 0)] if found else []


def split_text(text: str) -> list[TextSentence]:
    splitter = Splitter()
    return splitter.feed(text) + splitter.flush()
