"""What every method of tagging supplies. A model knows blocks and numbers, and never changes."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from hmmtag.core.arrays import Ids, SparseRows
from hmmtag.core.block import Block
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import ModelRecord

Limits = tuple[SparseRows, Ids]  # sets of tags, and [words] each one's set, or -1 if it is free


class Model(ABC):
    method: ClassVar[str]
    lexicon: Lexicon
    settings: Mapping[str, Any] = {}  # as the model file's header has them
    sees_past_emphasis = False

    @property
    def reads_symbols(self) -> bool:
        """Whether its input is sequences of plain symbols, which no rules of language may cut."""
        return not self.lexicon.respells

    @abstractmethod
    def choose(self, block: Block, limits: Limits | None, insists: bool) -> Ids:
        """A tag for each word, within its limits. `insists` is as in `Scorer.limited`."""

    def warm_up(self) -> None:  # noqa: B027
        """Do now what would otherwise slow the first large block."""

    @abstractmethod
    def store(self, record: ModelRecord) -> None:
        """Add whatever the method needs beyond the lexicon and the settings."""

    @classmethod
    @abstractmethod
    def restore(cls, record: ModelRecord, lexicon: Lexicon) -> "Model":
        """The reverse of `store`. Raises `Damage` or `OptionError` for what cannot be right."""
