from hmmtag.methods.contextual.candidates import CandidateTable
from hmmtag.methods.contextual.edges import EdgeTables
from hmmtag.words.batch import Batch, BatchScorer

class ContextScorer(BatchScorer):
    def __init__(
        self, tables: EdgeTables, known: CandidateTable, batch: Batch, beam: float
    ) -> None: ...
    def explain_guess(
        self, position: int
    ) -> tuple[list[float], int, list[tuple[int, float, int, int, int]]]: ...
