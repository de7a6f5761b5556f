from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import ModelRecord

class EdgeTables:
    def __init__(self, contexts: ModelRecord, words: Lexicon) -> None: ...
