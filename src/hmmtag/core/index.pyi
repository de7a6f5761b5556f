import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ints

class Index:
    def __init__(self, keys: NDArray[np.uint64], first: Ints, second: Ints) -> None: ...
    def numbers(self, keys: NDArray[np.uint64]) -> Ints: ...
