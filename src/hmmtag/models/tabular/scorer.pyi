from hmmtag.core.arrays import Floats, Ints
from hmmtag.core.block import Block
from hmmtag.core.index import Index
from hmmtag.models.markov.transitions import Transitions
from hmmtag.models.tabular.suffixes import SuffixModel
from hmmtag.trellis.scorer import Scorer

class TableModel:
    def __init__(
        self,
        order: int,
        transitions: Transitions,
        forms: Index,
        tag: Ints,
        emission: Floats,
        tag_totals: Floats | None,
        suffixes: SuffixModel | None,
    ) -> None: ...
    def scorer(self, block: Block, beam: float) -> TableScorer: ...

class TableScorer(Scorer):
    def explain_guess(self, position: int, longest: int = ...) -> tuple[list[float], int]: ...
