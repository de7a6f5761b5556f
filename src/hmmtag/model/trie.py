"""Collecting the nodes of a `Trie`, a level at a time."""

import numpy as np

from hmmtag.model.arrays import Floats, Ints
from hmmtag.model.index import Trie

ROOT = 0
Values = Floats | Ints | float


class TrieBuilder:
    def __init__(self) -> None:
        self._levels: list[tuple[Ints, Ints, Floats, Floats]] = []
        self._size = 1

    def add(self, parents: Ints | int, labels: Ints, keep: Values = 1, add: Values = 0) -> Ints:
        """Add one node a label, and return the nodes' ids."""
        count = len(labels)
        self._levels.append(
            (
                np.full(count, parents),
                labels,
                np.full(count, keep, float),
                np.full(count, add, float),
            )
        )
        self._size += count
        return np.arange(self._size - count, self._size)

    def build(self, width: int) -> Trie:
        parents, labels, keep, add = map(np.concatenate, zip(*self._levels, strict=True))
        return Trie(parents, labels, keep, add, width)
