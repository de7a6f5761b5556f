from collections.abc import Callable, Iterable
from typing import Any

class Condition:
    def __init__(
        self,
        accepts: Callable[[Any], object],
        of_tags: bool,
        first: int,
        last: int,
        outside: bool,
        negated: bool,
    ) -> None: ...

class Change:
    def __init__(self, old: int, new: int, conditions: Iterable[Condition]) -> None: ...

def apply_changes(
    changes: tuple[Change, ...],
    words: tuple[str, ...],
    start: list[int],
    allowed: dict[str, tuple[int, ...]],
) -> list[int]: ...
