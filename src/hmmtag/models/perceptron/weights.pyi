import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Floats, Ints

class Weights:
    def __init__(
        self, keys: NDArray[np.uint64], sizes: Ints, tags: Ints, values: Floats
    ) -> None: ...
    @staticmethod
    def empty() -> Weights: ...
    def averaged(self) -> tuple[NDArray[np.uint64], Ints, Floats]: ...
