from collections.abc import Callable

from hmmtag.core.arrays import Ids, Ints

class Memos:
    own: object
    def __init__(self, function: Callable[[str], str | None]) -> None: ...

def substrings(text: str, starts: Ints, ends: Ints) -> list[str]: ...
def distinct(text: str, starts: Ints, ends: Ints) -> tuple[Ids, tuple[str, ...]]: ...
