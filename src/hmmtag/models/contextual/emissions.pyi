from hmmtag.core.lexicon import Lexicon
from hmmtag.models.contextual.evidence import Evidence
from hmmtag.models.contextual.features import Vocabulary

class EmissionModel:
    def __init__(self, vocabulary: Vocabulary, evidence: Evidence, lexicon: Lexicon) -> None: ...
