"""The sentence that every reader yields and every writer takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from operator import add
from typing import Any

from hmmtag.errors import DataError
from hmmtag.types import TagPath


@dataclass(slots=True)
class Sentence:
    words: list[str]
    tags: list[str] | None = None
    source: str = ""
    line: int = 1
    text: str | None = None
    paragraph_start: bool = False
    # Each word's offset in the raw text, of which `text` is the slice that begins at starts[0].
    starts: Sequence[int] | None = None
    # Each word's line, where a format spreads a sentence over several. The last serves the rest.
    lines: list[int] | None = None
    # The CoNLL-U lines as they were read, the first of them from `line`.
    rows: list[str] | None = None
    runs_on: bool = False  # into the next sentence, without a space
    is_cut: bool = False  # from raw text, by us: its tokens may still be several words each
    # Multiword tokens, by their first word: (the token, its number of words). Set with `starts`.
    fused: dict[int, tuple[str, int]] | None = None
    # What tagging can add.
    lemmas: list[str] | None = None
    xpos: list[str] | None = None
    feats: list[str] | None = None
    unknown: list[bool] | None = None
    confidences: list[float] | None = None
    nbest: list[TagPath] | None = None
    cite_source: bool = False  # several files share the output, so offsets alone would not do
    # What the input had besides, for an output that can hold it.
    fields: dict[str, Any] | None = None  # a JSON object's other keys, or a row's other cells
    markup: dict[int, list[str]] | None = None  # lines, by the word that they stand before
    columns: tuple[str, ...] | None = None  # of CoNLL-U Plus; `rows` have the usual ten first

    def line_of(self, index: int) -> int:
        """The end of the sentence, one past its last word, is on that word's line."""
        index = min(index, len(self.words) - 1)
        if self.lines:
            return self.lines[min(index, len(self.lines) - 1)]
        if self.starts and self.text:
            return self.line + self.text.count("\n", 0, self.starts[index] - self.starts[0])
        return self.line

    def located(self) -> tuple[str, Sequence[int]]:
        """The text and each word's offset; made from the words if they are not slices of one."""
        if self.starts and self.text:
            return self.text, self.starts
        text, starts, end = (self.text or "").strip(), [], 0
        for word in self.words:
            start = text.find(word, end)
            if start < 0 or text[end:start].strip():
                break
            starts.append(start)
            end = start + len(word)
        if len(starts) == len(self.words) and end == len(text):
            return text, starts
        return " ".join(self.words), [0, *accumulate(len(word) + 1 for word in self.words[:-1])]

    def ends(self, starts: Sequence[int]) -> list[int]:
        """Where each word's token ends, given where it starts."""
        ends = list(map(add, starts, map(len, self.words)))
        for first, (token, count) in (self.fused or {}).items():
            ends[first : first + count] = [starts[first] + len(token)] * count
        return ends

    def error(self, index: int, cause: str) -> DataError:
        """An error placed at a word, or nowhere if the sentence did not come from a file."""
        return DataError(cause, self.source, self.line_of(index) if self.source else None)
