import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Floats, Ints
from hmmtag.core.block import Block
from hmmtag.core.lexicon import Lexicon
from hmmtag.trellis.scorer import Scorer

class HmmFeatures:
    def __init__(self, words: Lexicon, tag_ids: Ints) -> None: ...
    def hints(self, scorer: Scorer) -> bytes: ...

class Weights:
    def __init__(
        self, keys: NDArray[np.uint64], sizes: Ints, tags: Ints, values: Floats
    ) -> None: ...
    @staticmethod
    def empty() -> Weights: ...
    def averaged(self) -> tuple[NDArray[np.uint64], Ints, Floats]: ...

class PerceptronScorer(Scorer):
    def __init__(
        self, weights: Weights, block: Block, hints: bytes, tag_count: int, beam: float
    ) -> None: ...
    def learn(self, gold: Ints, sentences: Ints) -> None: ...
