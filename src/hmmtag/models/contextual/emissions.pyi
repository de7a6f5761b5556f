from hmmtag.core.lexicon import Lexicon
from hmmtag.models.contextual.features import Vocabulary
from hmmtag.models.contextual.parameters import EmissionParameters

class EmissionModel:
    def __init__(
        self, vocabulary: Vocabulary, parameters: EmissionParameters, lexicon: Lexicon
    ) -> None: ...
