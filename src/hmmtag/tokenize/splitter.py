"""Sentences from text that arrives whole or in chunks."""

import re
from collections.abc import Callable
from typing import Protocol

from hmmtag.core.limits import MAX_TOKEN_CHARACTERS
from hmmtag.core.passage import Passage
from hmmtag.tokenize.english.sentences import SentenceReader
from hmmtag.tokenize.spaced import cut_in_place

_BLOCK_CHARACTERS = 1 << 14  # small enough for the scanner's arrays to stay in the CPU's cache
_THROUGH_LAST_SPACE = re.compile(r".*\s", re.DOTALL)


class Splits(Protocol):
    """What the English rules and a learned tokeniser both offer."""

    @property
    def line(self) -> int: ...

    def feed(self, chunk: str, final: bool = False) -> Passage: ...


NewSplitter = Callable[[bool], Splits]  # given whether each line is one sentence


class Splitter:
    """Splits a stream in bounded memory. Where the chunks are cut never changes the result."""

    def __init__(self, by_line: bool = False) -> None:
        """`by_line` makes each line one sentence."""
        self._reader = SentenceReader(by_line)
        # What came after the last white space: the next chunk may continue it.
        self._held: list[str] = []
        self._held_characters = 0

    @property
    def line(self) -> int:
        """Where the open sentence starts, or the word that was refused."""
        return self._reader.line

    def feed(self, chunk: str, final: bool = False) -> Passage:
        """Take more text, and return the sentences that are now certain.

        `final` ends the open sentence. Feeding may go on afterwards, and offsets continue.
        """
        if not isinstance(chunk, str):
            raise TypeError(f"text must be a str, not {type(chunk).__name__}")
        passage = Passage()
        for start in range(0, len(chunk), _BLOCK_CHARACTERS):
            block = chunk[start : start + _BLOCK_CHARACTERS]
            if spaced := _THROUGH_LAST_SPACE.match(block):
                self._reader.read(self._release() + spaced[0], True, False, passage)
                block = block[spaced.end() :]
            self._held.append(block)
            self._held_characters += len(block)
            if self._held_characters > MAX_TOKEN_CHARACTERS // 10:
                self._reader.read(self._release(), False, False, passage)
        if final:
            self._reader.read(self._release(), True, True, passage)
        return passage

    def _release(self) -> str:
        text = "".join(self._held)
        self._held, self._held_characters = [], 0
        return text


class SymbolSplitter:
    """For a model of plain symbols: a sequence a line, and a symbol between spaces."""

    def __init__(self, by_line: bool = True) -> None:
        self.line, self._offset = 1, 0
        self._held: list[str] = []

    def feed(self, chunk: str, final: bool = False) -> Passage:
        end = len(chunk) if final else chunk.rfind("\n") + 1
        if not (end or final):
            self._held.append(chunk)
            return Passage()
        text, self._held = "".join([*self._held, chunk[:end]]), [chunk[end:]]
        passage = cut_in_place(text, self.line, self._offset)
        self.line, self._offset = self.line + text.count("\n"), self._offset + len(text)
        return passage
