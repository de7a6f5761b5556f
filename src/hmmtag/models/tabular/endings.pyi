import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ints
from hmmtag.core.block import Batch

def suffix_fingerprints(batch: Batch) -> tuple[NDArray[np.uint64], Ints]: ...
