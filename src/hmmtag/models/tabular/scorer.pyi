import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Floats, Ints
from hmmtag.core.block import Block
from hmmtag.core.lexicon import Lexicon
from hmmtag.models.markov.transitions import Transitions
from hmmtag.trellis.scorer import Scorer

def suffix_fingerprints(block: Block) -> tuple[NDArray[np.uint64], Ints]: ...

class TableModel:
    def __init__(
        self,
        lexicon: Lexicon,
        transitions: Transitions,
        emission: Floats,
        suffixes: object,
        unseen: Floats | None = None,
    ) -> None: ...
    def scorer(self, block: Block, beam: float) -> TableScorer: ...

class TableScorer(Scorer):
    def explain_guess(self, position: int, longest: int = ...) -> tuple[list[float], int]: ...
