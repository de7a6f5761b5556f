from hmmtag.markov.transitions import Transitions
from hmmtag.methods.tabular.suffixes import SuffixModel
from hmmtag.structures.arrays import Floats, Ints
from hmmtag.structures.index import Index
from hmmtag.words.batch import Batch, BatchScorer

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
    def scorer(self, batch: Batch, beam: float) -> TableScorer: ...

class TableScorer(BatchScorer):
    def explain_guess(self, position: int, longest: int = ...) -> tuple[list[float], int]: ...
