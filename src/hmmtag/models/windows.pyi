import numpy as np
from numpy.typing import NDArray

from hmmtag.core.block import Block

def windows(block: Block) -> NDArray[np.uint64]: ...
