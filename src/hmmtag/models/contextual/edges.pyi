from hmmtag.core.lexicon import Lexicon
from hmmtag.models.contextual.parameters import Contexts

class EdgeTables:
    def __init__(self, contexts: Contexts, words: Lexicon) -> None: ...
