from hmmtag.core.block import Block
from hmmtag.models.contextual.candidates import CandidateTable
from hmmtag.models.contextual.scorer import ContextScorer
from hmmtag.models.network.head import Head

COUNTED_BEAM: float

class HybridScorer(ContextScorer):
    def __init__(self, counted: CandidateTable, head: Head, block: Block, beam: float) -> None: ...
