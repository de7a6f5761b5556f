import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ints
from hmmtag.core.block import Block

def suffix_fingerprints(block: Block) -> tuple[NDArray[np.uint64], Ints]: ...
