from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ints
from hmmtag.core.index import Index

class Verdict(IntEnum):
    JOIN = ...
    CUT = ...
    END = ...

class Gaps:
    def __init__(self, text: str) -> None: ...
    def examples(
        self, verdict_at: Ints
    ) -> tuple[Ints, NDArray[np.uint64], Ints, NDArray[np.uint8]]: ...

def index_of_words(words: list[str]) -> Index: ...
