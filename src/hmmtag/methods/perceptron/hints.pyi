from hmmtag.structures.arrays import Ints
from hmmtag.words.batch import BatchScorer
from hmmtag.words.lexicon import Lexicon

class Hinter:
    def __init__(self, words: Lexicon, tag_ids: Ints) -> None: ...
    def hints(self, scorer: BatchScorer) -> bytes: ...
