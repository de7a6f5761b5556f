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
    def __len__(self) -> int: ...
    def column(self, index: int) -> list[Values]: ...
    def edges(self, index: int, state: int) -> dict[int, tuple[float, float]]: ...
    def candidate_count(self, index: int) -> int: ...
    def is_pruned(self) -> bool: ...
