from collections.abc import Iterable
from typing import Any

from hmmtag.core.block import Block
from hmmtag.core.index import Index
from hmmtag.tokenize.segmenting import Segmenting

LONGEST_AFFIX: int

class SplitFilter:
    def __init__(
        self,
        tokens: Iterable[str],
        affixes: Iterable[str],
        forms: Index,
        segmenting: Segmenting | None,
        has_clitics: bool,
    ) -> None: ...

class Expansion:
    def __init__(self, block: Block, filter: SplitFilter, readings: Any, model: Any) -> None: ...
    def run(self) -> None: ...
