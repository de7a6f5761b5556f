"""A column of tags that the network gives by itself, as it does the features of `en`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from hmmtag.core.arrays import Ids
from hmmtag.core.block import Block
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import ModelRecord
from hmmtag.models.model import Limits, Model
from hmmtag.models.network.encoder import best_tags
from hmmtag.models.network.head import Head

if TYPE_CHECKING:
    from hmmtag.models.markov.additions import Additions

_MARK = "head.alone"


class NetworkModel(Model):
    """It stands where an HMM would, but has no counts: its lexicon only names the tags."""

    def __init__(self, tags: Sequence[str], head: Head) -> None:
        ids = np.arange(len(tags), dtype=np.int64)
        self.lexicon = Lexicon.of([""], tags, (np.zeros_like(ids), ids), np.ones(len(ids)))
        self.head = head

    def choose(self, block: Block, limits: Limits | None, insists: bool) -> Ids:
        assert limits is not None  # as it only ever follows other columns
        return best_tags(self.head, block, *limits)

    def adapted(self, added: "Additions") -> "NetworkModel":
        from hmmtag.models.network.adapting import adapted_head

        return NetworkModel(added.lexicon.tags, adapted_head(self.head, added))

    def store(self, record: ModelRecord) -> None:
        self.head.store(record)
        record.put_integers(_MARK, [1])

    @classmethod
    def restore(cls, record: ModelRecord, lexicon: Lexicon) -> "NetworkModel":
        return cls(lexicon.tags, Head.restore(record, len(lexicon.tags)))

    @staticmethod
    def is_in(record: ModelRecord) -> bool:
        return _MARK in record.arrays
