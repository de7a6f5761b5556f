import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ids, Ints
from hmmtag.core.block import Block

def windows(block: Block) -> NDArray[np.uint64]: ...

class WindowIndex:
    def __init__(self, keys: NDArray[np.uint64], values: Ints) -> None: ...
    def find(self, block: Block) -> Ids: ...
