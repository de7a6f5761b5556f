from hmmtag.estimation.logistic import Logistic
from hmmtag.methods.contextual.contexts import ContextTables
from hmmtag.methods.contextual.cues import Vocabulary
from hmmtag.structures.arrays import Floats
from hmmtag.words.batch import Batch, BatchScorer

class ContextModel:
    def __init__(
        self,
        vocabulary: Vocabulary,
        cased: Logistic,
        caseless: Logistic,
        tables: ContextTables,
        tag_totals: Floats,
        beam: float,
    ) -> None: ...
    def scorer(self, batch: Batch, beam: float) -> ContextScorer: ...

class ContextScorer(BatchScorer):
    caseless: bool
    def explain_guess(
        self, position: int
    ) -> tuple[list[float], list[tuple[int, float, int, int, int]]]: ...
