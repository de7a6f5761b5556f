from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ids, Shorts, SparseRows
from hmmtag.core.block import Block

SIZES: dict[str, int]  # as kernel.h has them
ONES: dict[str, int]  # the integer that stands for 1, in each kind of number
MEMORY_ZERO: int

def kernel_names() -> list[str]: ...

class Matrix:
    def __init__(self, weights: Shorts | NDArray[np.int8], bias: Shorts, version: str) -> None: ...
    def scores(self, states: Shorts) -> Shorts: ...
    def certain_tags(self, scores: Shorts, margin: int) -> Ids: ...

def best_tags(head: object, block: Block, tag_sets: SparseRows, rows: Ids) -> Ids: ...

class Encoder:
    def __init__(
        self, keys: SparseRows, row_of_key: Ids, rows: NDArray[np.int8], matrices: Sequence[Matrix]
    ) -> None: ...
    def states(self, block: Block) -> Shorts: ...
