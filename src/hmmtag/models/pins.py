"""Corrections that counts alone do not bring about.

Ten more sightings cannot outweigh thousands, and a weight that could would spoil other sentences.
So such a word's tag is pinned, for where it stands among the same neighbours.
"""

from collections.abc import Callable
from dataclasses import field
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ids, Ints, SparseRows, group
from hmmtag.core.block import Block
from hmmtag.core.frozen import frozen
from hmmtag.core.index import SparseIndex
from hmmtag.core.record import ModelRecord
from hmmtag.models.model import Limits
from hmmtag.models.windows import windows

MaybeLimits = TypeVar("MaybeLimits", Limits, Limits | None)


@frozen
class Pins:
    keys: NDArray[np.uint64] = field(default_factory=lambda: np.zeros(0, np.uint64))  # of windows
    tags: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    def __len__(self) -> int:
        return len(self.keys)

    def find(self, block: Block) -> Ids:
        """[words] each one's pinned tag, or -1."""
        return self._index.find(windows(block))

    def narrowed(self, block: Block, limits: MaybeLimits) -> Limits | MaybeLimits:
        """The limits, with a pinned word held to its tag if they allow that."""
        if not self or (pinned := self.find(block)).max(initial=-1) < 0:
            return limits
        sets, rows = limits or (SparseRows.of_sets(()), np.full(block.word_count, -1, np.intc))
        rows, words = rows.copy(), np.flatnonzero(pinned >= 0)
        width = int(max(sets.labels.max(initial=0), self.tags.max())) + 1
        wanted = rows[words].astype(np.int64) * width + pinned[words]
        words = words[(rows[words] < 0) | np.isin(wanted, sets.row_of_entry * width + sets.labels)]
        rows[words] = len(sets.sizes) + pinned[words]
        tags = np.arange(width, dtype=np.int64)
        return sets.followed_by(SparseRows.of(tags, tags, width)), rows

    def enforcing(
        self, block: Block, wanted: Ints, decode: Callable[["Pins"], Ints]
    ) -> tuple["Pins", Ints]:
        """Pins under which `decode` gives the wanted tags, where those are not -1; and the words
        for which it still does not. A window that is wanted with two tags gets no pin."""
        keys, is_given = windows(block), wanted >= 0
        _, window = np.unique(keys, return_inverse=True)
        pairs = group(window[is_given], wanted[is_given]).keys
        tags_wanted = np.bincount(pairs[0], minlength=len(keys))
        is_kept = ~np.isin(self.keys, keys[is_given & (self.find(block) != wanted)])
        pins = Pins(self.keys[is_kept], self.tags[is_kept])
        while True:  # as a pin may change its neighbours' tags
            is_wrong = is_given & (decode(pins) != wanted)
            words = np.flatnonzero(is_wrong & (tags_wanted[window] == 1) & (pins.find(block) < 0))
            if not len(words):
                return pins, np.flatnonzero(is_wrong)
            distinct, first = np.unique(np.append(pins.keys, keys[words]), return_index=True)
            pins = Pins(distinct, np.append(pins.tags, wanted[words])[first])

    def store(self, record: ModelRecord) -> None:
        if self:
            record.arrays["pins.keys"] = self.keys
            record.put_integers("pins.tags", self.tags)

    @classmethod
    def restore(cls, record: ModelRecord, tag_count: int) -> "Pins":
        if "pins.keys" not in record.arrays:
            return cls()
        keys = record.array("pins.keys", "u").astype(np.uint64)
        return cls(keys, record.integers("pins.tags", length=len(keys), below=tag_count))

    @cached_property
    def _index(self) -> SparseIndex:
        return SparseIndex(self.keys, self.tags)
