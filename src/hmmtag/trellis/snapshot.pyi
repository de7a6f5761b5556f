from typing import NamedTuple

from hmmtag.trellis.scorer import Scorer

class Values(NamedTuple):
    tag: int
    previous_tag: int
    back: int
    sources: range
    viterbi: float
    forward: float
    backward: float

class Snapshot:
    def __init__(self, scorer: Scorer) -> None: ...
    def values(self) -> list[list[Values]]: ...
    def edges(self, index: int, state: int) -> dict[int, tuple[float, float]]: ...
    def is_pruned(self) -> bool: ...
