from collections.abc import Iterable, Sequence
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ids, Ints
from hmmtag.core.columns import Strings
from hmmtag.core.index import Index
from hmmtag.core.spelling import Spelling
from hmmtag.errors import DataError

_Value = TypeVar("_Value")
_SentenceField = Literal[
    "shift", "line", "row", "paragraph_start", "runs_on", "is_located", "is_cut"
]

def as_words(sentence: Iterable[str]) -> tuple[str, ...]: ...

class Block:
    word_count: int
    text: str  # all of its characters, which the spans of `Strings` point into
    forms: Strings  # [words]
    surfaces: Strings  # [words] each one's slice of its sentence's text, after `locate`
    tokens_as_written: Strings  # [words] the form, or the whole of a multiword token
    slices: Strings  # [words] the forms, but a word that a line end broke has that break in it
    texts: Strings  # [sentences]
    spaces_after: Strings  # [sentences] empty at the end of a paragraph
    first_words: Ints  # [sentences + 1]
    sentence_of_word: Ints
    # What stages add, with a value a word: `Labels` for tag, upos, xpos and feats, `Strings` for
    # lemma, and arrays for term, unknown and confidence, and a network's `States` for states. nbest
    # has a list for each sentence.
    columns: dict[str, Any]

    # Where it came from.
    source: str
    is_raw: bool  # cut from text as people type it
    sentences_before: int  # in its file, or in its first row
    rows: range | None  # the texts that it covers, if it was cut from several
    row_goes_on: bool  # the last of them, in the next block

    # What the input held besides, which only a writer looks into.
    fields: list[dict[str, Any] | None] | None  # [sentences] as in Sentence
    markup: Any  # [sentences] as in Sentence; or from XML, the `Markup` that was read
    conllu: Any  # the `Lines` that were read
    table: Any  # the `TextRows` that `rows` count in

    def __init__(
        self, sentences: Iterable[Iterable[str]] | None = None, spelling: Spelling | None = None
    ) -> None: ...
    @staticmethod
    def of_words(words: Iterable[str]) -> Block:
        """A token for each word, as it is spelled."""
    def __len__(self) -> int:
        """The number of sentences."""
    def add_sentence(self, given: Any) -> None:
        """The words and text of a `Sentence`."""
    def start_paragraph(self) -> None:
        """At the first sentence."""
    def set_lines(self, lines: Ints) -> None:
        """Each word's, where the line breaks of the text do not tell it."""
    def regrouped(self, words: Ints, first_words: Ints) -> Block:
        """Those words and their tokens, in new sentences that have no text, without any columns."""
    def spell(self, spelling: Spelling | None) -> None:
        """Make the tokens that models read, unless that has been done."""
    def locate(self) -> None:
        """Find the words in their texts. A text that does not spell them is made from them."""
    def offsets(self) -> tuple[Ints, Ints]:
        """Where each word's token starts and ends in the input."""
    def lines(self) -> Ints:
        """The line of the input that each word is on."""
    def find(self, index: Index) -> Ids:
        """What the index has for each token, or -1."""
    def fingerprints(self) -> NDArray[np.uint64]: ...
    def of_each_word(self, name: Literal["parts", "line"]) -> Ints: ...
    def of_each_sentence(self, name: _SentenceField) -> Ints: ...
    def by_sentence(self, values: list[_Value]) -> list[list[_Value]]: ...
    def word_lists(self) -> Sequence[Sequence[str]]: ...
    def error(self, word: int, cause: str) -> DataError:
        """An error placed at a word's file and line, or its row."""
