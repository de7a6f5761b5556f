"""A column of tags that the network gives by itself, as it does the features of `en`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hmmtag.core.archive import ModelRecord
from hmmtag.core.block import Block
from hmmtag.core.lexicon import Lexicon
from hmmtag.models.network.choosing import HeadScorer
from hmmtag.models.network.head import Head
from hmmtag.trellis.scorer import Scorer

_MARK = "head.alone"


@dataclass(frozen=True)
class NetworkModel:
    """It stands where an HMM would, but has no counts: its lexicon only names the tags."""

    lexicon: Lexicon
    head: Head
    beam: ClassVar[float] = 0

    @classmethod
    def of(cls, tags: Sequence[str], head: Head) -> "NetworkModel":
        ids = np.arange(len(tags), dtype=np.int64)
        return cls(Lexicon([""], tuple(tags), np.zeros_like(ids), ids, np.ones(len(ids))), head)

    def scorer(self, block: Block, beam: float) -> Scorer:
        return HeadScorer(self.head, block)

    def find_best_paths(self, scorer: Scorer) -> None:
        assert isinstance(scorer, HeadScorer)
        scorer.choose_best()

    def warm_up(self) -> None:
        pass

    def store(self, record: ModelRecord) -> None:
        self.head.store(record)
        record.put_integers(_MARK, [1])

    @staticmethod
    def is_in(record: ModelRecord) -> bool:
        return _MARK in record.arrays
