import numpy as np
from numpy.typing import NDArray

from hmmtag.trellis.scorer import Scorer

def add_expected_counts(
    scorer: Scorer,
    order: int,
    transitions: NDArray[np.float64],
    token_rows: NDArray[np.int64],
    row_starts: NDArray[np.int64],
    entry_tags: NDArray[np.int64],
    emissions: NDArray[np.float64],
) -> float: ...
