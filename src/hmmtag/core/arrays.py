"""Grouping the rows of integer tables."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.frozen import frozen

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Ids = NDArray[np.intc]
Shorts = NDArray[np.int16]


class Groups(NamedTuple):
    """The distinct rows of a table, in sorted order."""

    keys: list[Ints]  # for each column, [groups]
    of_row: Ints  # [rows] the group that each row belongs to

    def total(self, values: Floats | Ints) -> Floats:
        return sums(self.of_row, values, len(self.keys[0]))

    def sizes(self) -> Ints:
        return np.bincount(self.of_row, minlength=len(self.keys[0]))


def sums(bins: Ints, values: Floats | Ints, least_bins: int = 0) -> Floats:
    """The total of the values in each bin."""
    return np.bincount(bins, values, least_bins).astype(np.float64, copy=False)


def as_shorts(values: NDArray[np.floating[Any]]) -> Shorts:
    """Rounded, and held within the range of 16 bits."""
    shorts: Shorts = np.rint(values).clip(-(2**15), 2**15 - 1).astype(np.int16)
    return shorts


def group(*columns: Ints, in_runs: bool = False) -> Groups:
    """Group rows of non-negative integers. Rows that are already in order need no sorting.

    `in_runs` says that they come in long sorted runs, which merge more quickly than they sort.
    """
    key = _sort_key(columns)
    in_order = bool((key[1:] >= key[:-1]).all())
    order = slice(None) if in_order else np.argsort(key, kind="stable" if in_runs else None)
    ordered = key[order]
    starts_group = np.ones(len(key), dtype=bool)
    starts_group[1:] = ordered[1:] != ordered[:-1]
    firsts = np.flatnonzero(starts_group)
    starts_group[:1] = False
    of_row = starts_group.astype(np.int64)
    np.cumsum(of_row, out=of_row)
    if not isinstance(order, slice):
        firsts, of_row[order] = order[firsts], of_row.copy()
    return Groups([column[firsts] for column in columns], of_row)


def row_starts(rows: Ints, row_count: int) -> Ints:
    """[row_count + 1] where each row begins, given the sorted row of every entry."""
    return np.concatenate([[0], np.cumsum(np.bincount(rows, minlength=row_count))])


def strictly_sorted(*columns: Ints) -> bool:
    return bool((np.diff(_sort_key(columns)) > 0).all())


def _sort_key(columns: Sequence[Ints]) -> Ints:
    key = columns[0].astype(np.int64, copy=False)
    for column in columns[1:]:
        size = int(column.max(initial=0)) + 1
        if (int(key.max(initial=0)) + 1) * size >= 2**63:
            key = np.unique(key, return_inverse=True)[1]
        key = key * size
        key += column
    return key


@frozen
class SparseRows:
    starts: NDArray[np.intc]  # [rows + 1] into the entries
    labels: NDArray[np.intc]  # [entries]

    @classmethod
    def of(cls, rows: Ints, labels: Ints, row_count: int) -> "SparseRows":
        """From entries sorted by row and then by label."""
        return cls(row_starts(rows, row_count).astype(np.intc), labels.astype(np.intc))

    @classmethod
    def of_sizes(cls, sizes: Ids, labels: Ids) -> "SparseRows":
        starts = np.zeros(len(sizes) + 1, np.intc)
        np.cumsum(sizes, out=starts[1:])
        return cls(starts, labels)

    @classmethod
    def of_sets(cls, sets: Iterable[Iterable[int]]) -> "SparseRows":
        rows = [sorted(set(labels)) for labels in sets]
        labels = np.array([label for row in rows for label in row], np.intc)
        return cls(np.cumsum([0, *map(len, rows)], dtype=np.intc), labels)

    def followed_by(self, other: "SparseRows") -> "SparseRows":
        starts = np.append(self.starts[:-1], other.starts + self.starts[-1])
        return SparseRows(starts, np.append(self.labels, other.labels))

    def are_sorted(self) -> bool:
        """Whether the labels of each row rise."""
        rises = np.ones(len(self.labels) + 1, dtype=bool)
        rises[1:-1] = self.labels[1:] > self.labels[:-1]
        rises[self.starts] = True
        return bool(rises.all())

    @property
    def sizes(self) -> NDArray[np.intc]:
        return np.diff(self.starts)

    @property
    def row_of_entry(self) -> Ints:
        return np.repeat(np.arange(len(self.starts) - 1, dtype=np.int64), self.sizes)

    def __len__(self) -> int:
        return len(self.labels)


_CACHE_LINE = 64
_HUGE_PAGE = 1 << 21


def table_memory(size: int) -> NDArray[np.uint8]:
    """Bytes that start at a cache line, so that no entry lies across two.

    A large table starts at a huge page, which NumPy asks for from 4 MiB up: with small pages, most
    of a look-up's time goes on translating its address. Only the part that is used takes memory.
    """
    if size < _HUGE_PAGE // 2:
        alignment, padded = _CACHE_LINE, size + _CACHE_LINE
    else:
        alignment, padded = _HUGE_PAGE, (size // _HUGE_PAGE + 2) * _HUGE_PAGE
    memory = np.empty(padded, dtype=np.uint8)
    return memory[-memory.ctypes.data % alignment :][:size]
