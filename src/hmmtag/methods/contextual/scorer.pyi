from hmmtag.methods.contextual.edges import EdgeTables
from hmmtag.methods.contextual.layout import CandidateCache
from hmmtag.words.batch import Batch, BatchScorer

class ContextScorer(BatchScorer):
    caseless: bool
    def __init__(
        self, tables: EdgeTables, cache: CandidateCache, batch: Batch, beam: float
    ) -> None: ...
    def explain_guess(
        self, position: int
    ) -> tuple[list[float], list[tuple[int, float, int, int, int]]]: ...
