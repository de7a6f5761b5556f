from collections.abc import Mapping

LONGEST_AFFIX: int

def plain(text: str) -> str: ...
def backwards(words: tuple[str, ...]) -> tuple[str, ...]: ...

class Readings:
    def __init__(
        self,
        splits: dict[str, list[tuple[str, ...]]],
        rules: dict[str, tuple[int, tuple[str, ...]]],
        forms: Mapping[str, int],
    ) -> None: ...
    def find(self, tokens: list[str]) -> list[tuple[int, list[list[str]]]]: ...
