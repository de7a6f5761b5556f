from hmmtag.core.arrays import Ints
from hmmtag.core.columns import Strings
from hmmtag.models.lemmas.lemma_list import Paradigms

MOST_LEMMAS: int
RAREST_EDIT: int

class LemmaIndex:
    def __init__(self, paradigms: Paradigms) -> None: ...
    def lemmas_of(self, key: int) -> list[int]: ...

def stems(forms: Strings, lemmas: Strings) -> Ints: ...
