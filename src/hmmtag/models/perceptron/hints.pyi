from hmmtag.core.arrays import Ints
from hmmtag.core.lexicon import Lexicon
from hmmtag.trellis.scorer import Scorer

class Hinter:
    def __init__(self, words: Lexicon, tag_ids: Ints) -> None: ...
    def hints(self, scorer: Scorer) -> bytes: ...
