from typing import Any

from hmmtag.core.arrays import Ints
from hmmtag.core.columns import Strings

MOST_LEMMAS: int
RAREST_EDIT: int

class LemmaIndex:
    def __init__(self, paradigms: Any) -> None:
        """From the `Paradigms` of lemma_list.py."""
    def lemmas_of(self, key: int) -> list[int]: ...

def stems(forms: Strings, lemmas: Strings) -> Ints: ...
