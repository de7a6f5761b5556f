from typing import Generic, TypeVar

_Sentence = TypeVar("_Sentence")

class SentenceReader(Generic[_Sentence]):
    def __init__(self, sentence_type: type[_Sentence]) -> None: ...
    def read(self, text: str, complete: bool, final: bool) -> list[_Sentence]:
        """Take more text. `complete`: it does not stop inside a word. `final`: end the sentence."""
