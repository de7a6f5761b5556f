from hmmtag.core.block import Batch, BatchScorer
from hmmtag.models.contextual.candidates import CandidateTable
from hmmtag.models.contextual.edges import EdgeTables

class ContextScorer(BatchScorer):
    def __init__(
        self, tables: EdgeTables, known: CandidateTable, batch: Batch, beam: float
    ) -> None: ...
    def explain_guess(
        self, position: int
    ) -> tuple[list[float], int, list[tuple[int, float, int, int, int]]]: ...
