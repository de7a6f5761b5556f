from hmmtag.core.arrays import Ints
from hmmtag.core.block import BatchScorer
from hmmtag.core.lexicon import Lexicon

class Hinter:
    def __init__(self, words: Lexicon, tag_ids: Ints) -> None: ...
    def hints(self, scorer: BatchScorer) -> bytes: ...
