import numpy as np
from numpy.typing import NDArray

from hmmtag.structures.arrays import Ints
from hmmtag.words.batch import Batch

def suffix_fingerprints(batch: Batch) -> tuple[NDArray[np.uint64], Ints]: ...
