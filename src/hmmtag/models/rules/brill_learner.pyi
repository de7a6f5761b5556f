from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

REACH: int

class Learner:
    def __init__(
        self,
        facts: NDArray[np.intc],
        gold: NDArray[np.intc],
        templates: Sequence[Sequence[tuple[int, int, int]]],
    ) -> None: ...
    def apply_best(self, least_score: int) -> tuple[int, list[int], int, int, int, int] | None: ...
