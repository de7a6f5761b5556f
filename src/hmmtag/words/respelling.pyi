from hmmtag.words.batch import Batch
from hmmtag.words.passage import Passage
from hmmtag.words.spelling import Spelling

class Respeller:
    def __init__(self, spelling: Spelling | None) -> None: ...
    def batch_of(self, passage: Passage) -> Batch: ...
