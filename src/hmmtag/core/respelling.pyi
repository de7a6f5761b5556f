from hmmtag.core.block import Batch
from hmmtag.core.passage import Passage
from hmmtag.core.spelling import Spelling

class Respeller:
    def __init__(self, spelling: Spelling | None) -> None: ...
    def batch_of(self, passage: Passage) -> Batch: ...
