"""Counting matches by their words' values."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ints
from hmmtag.core.columns import Labels, Strings
from hmmtag.core.index import Index
from hmmtag.core.text import fingerprints
from hmmtag.errors import OptionError, listed, shown
from hmmtag.io.source import FURTHER_COLUMNS
from hmmtag.search.matches import Key
from hmmtag.search.pattern import Pattern

COLUMNS = ("word", *FURTHER_COLUMNS)
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # odd, so that no bit of a fingerprint is lost


def key_named(name: str, pattern: Pattern) -> Key | None:
    """For lemma, or a.lemma. None if the name may mean something else, such as a table's column."""
    label, _, column = name.rpartition(".")
    if label in pattern.labels and column not in COLUMNS:
        raise OptionError(f"cannot count by {shown(name)}: a word has {', '.join(COLUMNS)}.")
    if column in COLUMNS and (not label or label in pattern.labels):
        return Key(column, label or None)
    return None


def no_such_key(name: str, pattern: Pattern, others: Sequence[str] = ()) -> OptionError:
    label, _, column = name.rpartition(".")
    if name in pattern.labels:
        advice = f"Name one of that label's columns, as in {name}.lemma."
    elif column in COLUMNS:
        advice = f"The pattern has no such label. Write one before a word, as in {label}:NOUN."
    else:
        advice = f"Choose from {listed([*COLUMNS, *others], 30)}."
    return OptionError(f"cannot count by {shown(name)}. {advice}")


def check_names(names: Sequence[str]) -> None:
    if not names:
        raise OptionError("name something to count by, such as lemma.")
    for name in names:
        if not isinstance(name, str):
            raise TypeError(f"by takes names such as 'lemma', not {type(name).__name__}")
        if names.count(name) > 1:
            raise OptionError(f"{shown(name)} is named twice among what to count by.")


class Tally:
    """How often each distinct row of some columns has come. A row is known by a fingerprint, so
    only a new one is made into Python's strings."""

    def __init__(self, width: int) -> None:
        self.columns: list[list[str]] = [[] for _ in range(width)]
        self._index = Index(np.zeros(0, np.uint64), *[np.zeros(0, np.int64)] * 2)
        self._counts, self._size = np.zeros(0, np.int64), 0

    @property
    def counts(self) -> Ints:
        return self._counts[: self._size]

    def add(self, columns: Sequence[Strings | Labels], weights: Ints) -> Ints:
        """Return each row's place among the distinct ones."""
        keys = np.zeros(len(weights), np.uint64)
        for own in columns:
            keys *= _MIXER
            keys += (
                _fingerprints_of(own.names)[own.ids]
                if isinstance(own, Labels)
                else fingerprints(own)
            )
        places = self._index.numbers(keys)
        highest = np.maximum.accumulate(np.append(self._size - 1, places))
        new, self._size = np.flatnonzero(np.diff(highest)), int(highest[-1]) + 1
        for values, own in zip(self.columns, columns, strict=True):
            values += own.take(new).tolist()
        if self._size > len(self._counts):
            self._counts = np.pad(self._counts, (0, self._size))
        np.add.at(self._counts, places, weights)
        return places


@lru_cache(16)
def _fingerprints_of(names: tuple[str, ...]) -> NDArray[np.uint64]:
    return fingerprints(Strings.of(names))
