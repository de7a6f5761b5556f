from collections.abc import Callable

from hmmtag.core.arrays import Ints
from hmmtag.core.block import Block

class Parser:
    block: Block
    used: int
    line: int
    def __init__(
        self,
        text: str,
        line: int,
        width: int,
        tag_field: int,
        reject: Callable[[int, str | None, bool], None],
    ) -> None: ...
    def spans(self) -> tuple[Ints, Ints]: ...
