from hmmtag.model.arrays import Ints
from hmmtag.model.batch import BatchScorer
from hmmtag.model.lexicon import Lexicon

class Hinter:
    def __init__(self, words: Lexicon, tag_ids: Ints) -> None: ...
    def hints(self, scorer: BatchScorer) -> bytes: ...
