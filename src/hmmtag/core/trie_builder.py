"""Collecting the nodes of a `Trie`, a level at a time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Floats, Ints
from hmmtag.core.trie import ROOT, Trie

Values = Floats | Ints | float


class TrieBuilder:
    def __init__(self) -> None:
        self._levels: list[Sequence[NDArray[Any]]] = []
        self._size = ROOT + 1

    def add(self, parents: Ints | int, labels: Ints, keep: Values = 1, add: Values = 0) -> Ints:
        """Add one node a label, and return the nodes' ids."""
        count = len(labels)
        self._levels.append(np.broadcast_arrays(parents, labels, keep, add))
        self._size += count
        return np.arange(self._size - count, self._size, dtype=np.int64)

    def build(self, width: int) -> Trie:
        parents, labels, keep, add = zip(*self._levels, strict=True)
        keeps, adds = (np.concatenate(parts, dtype=np.float64) for parts in (keep, add))
        return Trie(np.concatenate(parents), np.concatenate(labels), keeps, adds, width)
