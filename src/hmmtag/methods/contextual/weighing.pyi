from hmmtag.methods.contextual.cues import Vocabulary
from hmmtag.methods.contextual.evidence import Evidence
from hmmtag.words.lexicon import Lexicon

class Weigher:
    def __init__(self, vocabulary: Vocabulary, evidence: Evidence, lexicon: Lexicon) -> None: ...
