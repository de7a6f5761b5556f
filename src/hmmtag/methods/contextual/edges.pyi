from hmmtag.methods.contextual.contexts import Contexts
from hmmtag.words.lexicon import Lexicon

class EdgeTables:
    def __init__(self, contexts: Contexts, words: Lexicon) -> None: ...
