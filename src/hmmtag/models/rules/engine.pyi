from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmmtag.models.rules.language import Test

REACH: int

class Condition:
    def __init__(self, test: Test, accepts: Callable[[Any], object]) -> None: ...

class Change:
    def __init__(self, old: int, new: int, conditions: Iterable[Condition]) -> None: ...

def apply_changes(
    changes: tuple[Change, ...],
    words: tuple[str, ...],
    start: list[int],
    limits: Sequence[tuple[int, ...]],
) -> list[int]: ...

class Learner:
    def __init__(
        self,
        facts: NDArray[np.intc],
        gold: NDArray[np.intc],
        templates: Sequence[Sequence[tuple[int, int, int]]],
    ) -> None: ...
    def apply_best(self, least_score: int) -> tuple[int, list[int], int, int, int, int] | None: ...
