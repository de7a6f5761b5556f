from collections.abc import Iterator, Sequence
from typing import NamedTuple

class TextSentence(NamedTuple):
    words: list[str]
    starts: Sequence[int]  # each word's offset in the whole input
    text: str  # the input from the first word's start to the last word's end
    paragraph_start: bool  # first in the input, or after a blank line
    line: int
    runs_on: bool  # into the next sentence, without a space

class Passage:
    character_count: int
    word_count: int
    def start_paragraph(self) -> None: ...
    def __len__(self) -> int: ...
    def __getitem__(self, index: int) -> TextSentence: ...
    def __iter__(self) -> Iterator[TextSentence]: ...
