from hmmtag.core.block import Block
from hmmtag.models.contextual.candidates import CandidateTable
from hmmtag.trellis.scorer import Scorer

class ContextScorer(Scorer):
    def __init__(self, known: CandidateTable, block: Block, beam: float) -> None: ...
    def explain_guess(
        self, position: int
    ) -> tuple[list[float], int, list[tuple[int, float, int, int, int]]]: ...
