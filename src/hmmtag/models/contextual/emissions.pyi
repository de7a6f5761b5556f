from hmmtag.core.lexicon import Lexicon
from hmmtag.models.contextual.features import FeatureFinder
from hmmtag.models.contextual.parameters import EmissionParameters

class EmissionModel:
    def __init__(
        self, finder: FeatureFinder, parameters: EmissionParameters, lexicon: Lexicon
    ) -> None: ...
