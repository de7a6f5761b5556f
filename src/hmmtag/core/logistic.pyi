import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ints, SparseRows

CLASS_LIMIT: int
COLUMN_LIMIT: int

class Logistic:
    def __init__(self, classifier: object) -> None: ...  # a `Classifier`

def descend(
    order: Ints,
    labels: Ints,
    example_starts: Ints,
    features: Ints,
    values: NDArray[np.float32],
    row_starts: Ints,
    weight_classes: NDArray[np.uint16],
    decay: NDArray[np.float32],
    attributes: SparseRows,
    rate: float,
    weights: NDArray[np.float32],
    squares: NDArray[np.float32],
) -> None: ...
