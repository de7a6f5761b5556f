from collections.abc import Sequence

from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings

class LemmaTables:
    def __init__(
        self,
        forms: list[str],
        lemmas: list[str],
        tags: Sequence[Labels],
        outside: dict[str, Sequence[str]],
    ) -> None: ...
    def of_block(self, block: Block, tags: Sequence[Labels | None]) -> Strings: ...
