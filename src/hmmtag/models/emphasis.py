"""Tagging words as if their marks of emphasis were not there.

Each mark is moved into a sentence of its own, after all the others. So the words become
neighbours, the marks still get their tags, and no model needs to know.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hmmtag.core.arrays import Ints
from hmmtag.core.block import Block
from hmmtag.tokenize.emphasis import emphasis_marks


class MarksApart(NamedTuple):
    block: Block
    origins: Ints  # [its words] where each stood

    @classmethod
    def of(cls, block: Block) -> "MarksApart | None":
        """None if the block has no such marks."""
        if (is_mark := emphasis_marks(block)) is None:
            return None
        words, marks = np.flatnonzero(~is_mark), np.flatnonzero(is_mark)
        first_words = np.append(
            words.searchsorted(block.first_words), len(words) + 1 + np.arange(len(marks))
        )
        origins = np.append(words, marks)
        return cls(block.regrouped(origins, first_words), origins)

    @property
    def places(self) -> Ints:
        """[the original words] where each stands now."""
        return np.argsort(self.origins, kind="stable")


def run_past_emphasis(stage: Callable[[Block], None], block: Block) -> None:
    """Run a stage that reads and adds columns of words."""
    if (apart := MarksApart.of(block)) is None:
        stage(block)
        return
    apart.block.columns = {name: own.take(apart.origins) for name, own in block.columns.items()}
    stage(apart.block)
    places = apart.places
    block.columns.update({name: own.take(places) for name, own in apart.block.columns.items()})
