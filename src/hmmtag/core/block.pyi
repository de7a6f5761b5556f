from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.spelling import Spelling
from hmmtag.trellis.scorer import Scorer

_Row = TypeVar("_Row")

def as_words(sentence: Iterable[str]) -> tuple[str, ...]: ...
def finished(rows: list[_Row]) -> list[_Row]: ...
def fold(word: str) -> str: ...

class Batch:
    sentences: list[tuple[str, ...]]
    token_count: int
    def __init__(self, sentences: Iterable[Iterable[str]], spelling: Spelling | None) -> None: ...
    @staticmethod
    def of_words(words: Iterable[str]) -> Batch: ...
    def fingerprints(self) -> NDArray[np.uint64]: ...

class BatchScorer(Scorer):
    batch: Batch
    def results(self, tags: tuple[str, ...], as_pairs: bool) -> list[list[Any]]: ...
    def only_result(self, tags: tuple[str, ...]) -> list[tuple[str, str]]: ...
