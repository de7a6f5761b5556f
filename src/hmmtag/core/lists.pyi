from collections.abc import Sequence
from typing import Any, TypeVar

from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings

_Row = TypeVar("_Row")

def tag_lists(block: Block, as_pairs: bool) -> list[list[Any]]: ...
def finished(rows: list[_Row]) -> list[_Row]: ...
def record_lists(
    kind: type[_Row], block: Block, columns: Sequence[Labels | Strings | None], whole_tokens: bool
) -> list[list[_Row]]: ...
