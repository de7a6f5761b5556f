"""What every kind of table offers, so that any can be written as any other."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from hmmtag.core.block import Block
from hmmtag.core.columns import Strings
from hmmtag.errors import DataError
from hmmtag.io.files import InputFile


@dataclass(frozen=True)
class TextRows(ABC):
    """Some rows of a table."""

    source: str
    names: list[str]  # of the other columns

    @abstractmethod
    def texts(self) -> Strings:
        """Empty where one is missing."""

    @property
    @abstractmethod
    def cells(self) -> list[list[str]]:
        """[rows, other columns]"""

    @abstractmethod
    def arrays(self) -> list[Any]:
        """[other columns] for Arrow"""

    @property
    @abstractmethod
    def objects(self) -> list[str]:
        """Each whole row, as a line of JSON."""

    @abstractmethod
    def keys(self) -> set[str]:
        """Those that `objects` have."""

    @abstractmethod
    def error(self, row: int, cause: str) -> DataError: ...

    def cells_of(self, block: Block) -> list[list[str]]:
        """Those of the rows that a block covers."""
        return [self.cells[row] for row in block.rows or ()]


class TextTable(NamedTuple):
    file: InputFile
    format: str  # the output format that suits it
    names: list[str] | None  # of the other columns; None for an empty file
    types: Callable[[], list[Any]]  # theirs, for Arrow
    # Is given what takes each batch, and what to do at a pause in live input.
    read: Callable[[Callable[[TextRows], None], Callable[[], None]], None]
