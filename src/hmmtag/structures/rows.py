"""Sparse rows: for each row, some entries with rising labels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hmmtag.structures.arrays import Ints, row_starts


@dataclass(frozen=True)
class SparseRows:
    starts: NDArray[np.intc]  # [rows + 1] into the entries
    labels: NDArray[np.intc]  # [entries]

    @classmethod
    def of(cls, rows: Ints, labels: Ints, row_count: int) -> "SparseRows":
        """From entries sorted by row and then by label."""
        return cls(row_starts(rows, row_count).astype(np.intc), labels.astype(np.intc))

    @property
    def sizes(self) -> NDArray[np.intc]:
        return np.diff(self.starts)

    @property
    def row_of_entry(self) -> Ints:
        return np.repeat(np.arange(len(self.starts) - 1, dtype=np.int64), self.sizes)

    def __len__(self) -> int:
        return len(self.labels)
