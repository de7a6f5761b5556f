from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ints
from hmmtag.core.logistic import Logistic
from hmmtag.core.passage import Passage

class Verdict(IntEnum):
    JOIN = ...
    CUT = ...
    END = ...

class GapModel:
    def __init__(
        self, classifier: Logistic, abbreviations: list[str], cuts_plain_gaps: bool
    ) -> None: ...

class Gaps:
    def __init__(self, text: str) -> None: ...
    def are_plain(self) -> NDArray[np.bool_]: ...
    def starts(self) -> Ints: ...
    def feature_table(self, verdicts: Ints) -> tuple[Ints, NDArray[np.uint64]]: ...
    def cut(
        self,
        judge: GapModel,
        begin: int,
        final: bool,
        offset: int,
        line: int,
        paragraph_start: bool,
        by_line: bool,
        passage: Passage,
    ) -> tuple[int, int] | None: ...
