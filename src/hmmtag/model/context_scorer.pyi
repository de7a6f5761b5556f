from hmmtag.model.arrays import Floats
from hmmtag.model.batch import Batch, BatchScorer
from hmmtag.model.contexts import ContextTables
from hmmtag.model.cues import Vocabulary
from hmmtag.model.logistic import Logistic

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
