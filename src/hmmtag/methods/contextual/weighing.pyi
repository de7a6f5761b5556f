from hmmtag.estimation.logistic import Logistic
from hmmtag.methods.contextual.cues import Vocabulary
from hmmtag.structures.arrays import Floats

class Weigher:
    def __init__(
        self, vocabulary: Vocabulary, cased: Logistic, caseless: Logistic, tag_totals: Floats
    ) -> None: ...
