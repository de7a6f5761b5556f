"""The forms that a model knows, without a Python object for each.

A *form* is a word as it is written, and its *word* is the same without case. Tagging finds both
by their fingerprints, so their spellings stay packed until someone asks for them.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from hmmtag.core.arrays import Ints
from hmmtag.core.columns import Strings
from hmmtag.core.index import Index
from hmmtag.core.record import ModelRecord, require
from hmmtag.core.text import fingerprints, look_up


class Vocabulary(Sequence[str]):
    index_of_forms: Index  # fingerprint -> (the form, its word)
    index_of_words: Index  # fingerprint without case -> (the word, one of its forms)

    def __init__(self, record: ModelRecord) -> None:
        self._record, forms = record, record.string_column("forms")
        self._size = len(forms)
        require(self._size, "it has no words")
        ids, self.word_of_form = np.arange(self._size, dtype=np.int64), _words(record, self._size)
        # The short forms, which are the common ones, get the slots where a search begins.
        first = (forms.ends - forms.starts).astype(np.uint8).argsort(kind="stable").astype(np.int64)
        self.index_of_forms = Index(fingerprints(forms)[first], first, self.word_of_form[first])
        a_form = np.full(self.word_of_form.max() + 1, -1, dtype=np.int64)
        a_form[self.word_of_form] = ids
        require(a_form.min() >= 0, "a word has no form")
        self.word_count = len(a_form)
        keys = fingerprints(forms.take(a_form), without_case=True)
        self.index_of_words = Index(keys, ids[: self.word_count], a_form)

    @classmethod
    def of(cls, forms: Sequence[str], word_of_form: Ints | None = None) -> "Vocabulary":
        """For a method that always heeds case, words need not be told apart."""
        (record := ModelRecord()).put_strings("forms", forms)
        if word_of_form is not None:
            record.put_integers("word_steps", np.diff(word_of_form, prepend=0))
        return record.shared(cls)

    def store(self, record: ModelRecord) -> None:
        record.arrays.update(self._record.arrays)

    @classmethod
    def restore(cls, record: ModelRecord) -> "Vocabulary":
        if "word_of_form" in record.arrays:  # format 1
            forms = record.strings("forms")
            words = record.integers("word_of_form", length=len(forms), below=len(forms))
            return cls.of(forms, words)
        return record.only("forms", "word_steps").shared(cls)

    def find(self, form: str) -> int | None:
        found = look_up(self.index_of_forms, form)
        return None if found < 0 else found

    def __contains__(self, form: object) -> bool:
        return isinstance(form, str) and look_up(self.index_of_forms, form) >= 0

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[str]:
        return iter(self._record.strings("forms"))

    def __getitem__(self, at: Any) -> Any:
        return self._spellings.take(at).tolist() if isinstance(at, slice) else self._spellings[at]

    @cached_property
    def _spellings(self) -> Strings:
        return self._record.string_column("forms")


def _words(record: ModelRecord, size: int) -> Ints:
    if "word_steps" not in record.arrays:
        return np.zeros(size, np.int64)
    words = np.cumsum(record.integers("word_steps", length=size, low=-size, below=size))
    require(0 <= words.min() <= words.max() < size, "its words are out of range")
    return words
