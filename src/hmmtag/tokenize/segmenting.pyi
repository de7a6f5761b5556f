from hmmtag.core.arrays import Floats, Ints

EDGE: int
UNKNOWN: int

class Segmenting:
    def __init__(
        self, words: list[str], states: Ints, counts: Ints, emissions: Floats, transitions: Floats
    ) -> None: ...
    def split(self, token: str) -> tuple[str, ...]: ...
