from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ids, Ints, SparseRows
from hmmtag.core.block import Block
from hmmtag.core.columns import Strings

def find_matches(
    block: Block, passes: NDArray[np.uint8], tests: Ids, follow: SparseRows
) -> tuple[Ints, Ints]: ...
def find_positions(
    block: Block,
    passes: NDArray[np.uint8],
    tests: Ids,
    follow: SparseRows,
    firsts: Ints,
    ends: Ints,
) -> Ids: ...
def accepted(
    strings: Strings, first_state: Any, step: Callable[[Any, str], Any]
) -> NDArray[np.bool_]: ...
