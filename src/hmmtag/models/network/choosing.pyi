from hmmtag.core.block import Block
from hmmtag.models.network.head import Head
from hmmtag.trellis.scorer import Scorer

class HeadScorer(Scorer):
    def __init__(self, head: Head, block: Block) -> None: ...
    def choose_best(self) -> None: ...
