import numpy as np
from numpy.typing import NDArray

from hmmtag.structures.arrays import Floats, Ints

def table_memory(size: int) -> NDArray[np.uint8]: ...

class Index:
    def __init__(self, keys: NDArray[np.uint64], first: Ints, second: Ints) -> None: ...

class Trie:
    def __init__(
        self, parents: Ints, labels: Ints, keep: Floats, add: Floats, width: int, exact: bool
    ) -> None: ...
