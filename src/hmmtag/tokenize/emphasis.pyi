import numpy as np
from numpy.typing import NDArray

from hmmtag.core.block import Block

def emphasis_marks(block: Block) -> NDArray[np.bool_] | None: ...
