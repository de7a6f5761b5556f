from collections.abc import Mapping, Sequence

class LemmaTables:
    def __init__(
        self, lemmas: dict[tuple[str, str, str, str], str], outside: Mapping[str, Sequence[str]]
    ) -> None: ...
    def of_words(
        self, words: list[str], upos: list[str], xpos: list[str] | None, feats: list[str] | None
    ) -> list[str]: ...
