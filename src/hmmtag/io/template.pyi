from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Floats, Ints
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings

_Values = str | Strings | Labels | Ints | Floats
ALL: str
CONTROLS: str

class Unfit(Exception): ...

class Rule:
    def __init__(
        self,
        spell: Callable[[str], str | None],
        anywhere: str,
        at_start: str = "",
        by_character: bool = False,
    ) -> None: ...

class Field:
    def __init__(
        self,
        values: _Values,
        rule: Rule | None = None,
        where: NDArray[np.bool_] | None = None,
        shortest: bool = False,
    ) -> None: ...

class EachWord:
    def __init__(self, *parts: _Values | Field, between: str = "") -> None: ...

def render(block: Block, *template: _Values | Field | EachWord, only: slice = ...) -> bytes: ...
def render_rows(count: int, *template: _Values | Field, only: slice = ...) -> bytes: ...
def as_utf8(strings: Strings) -> tuple[NDArray[np.int32], bytes]: ...
