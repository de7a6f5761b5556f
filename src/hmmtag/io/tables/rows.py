"""What every kind of table offers, so that any can be written as any other."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from hmmtag.errors import DataError
from hmmtag.io.files import InputFile
from hmmtag.io.texts import PackedTexts


@dataclass(frozen=True)
class Rows(ABC):
    """A batch of rows, which can be pickled."""

    source: str

    @abstractmethod
    def texts(self) -> PackedTexts:
        """Empty where one is missing."""

    @abstractmethod
    def cells(self) -> list[list[str]]:
        """[rows, other columns]"""

    @abstractmethod
    def arrays(self) -> list[Any]:
        """[other columns] for Arrow"""

    @abstractmethod
    def objects(self) -> list[str]:
        """Each whole row, as a line of JSON."""

    @abstractmethod
    def keys(self) -> set[str]:
        """Those that `objects` have."""

    @abstractmethod
    def error(self, row: int, cause: str) -> DataError: ...


class TextTable(NamedTuple):
    file: InputFile
    format: str  # the output format that suits it
    names: list[str] | None  # of the other columns; None for an empty file
    types: Callable[[], list[Any]]  # theirs, for Arrow
    # Is given what takes each batch, and what to do at a pause in live input.
    read: Callable[[Callable[[Rows], None], Callable[[], None]], None]
