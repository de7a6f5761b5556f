"""The baseline: every word gets its commonest tag."""

from collections.abc import Sequence

import numpy as np

from hmmtag.core.arrays import Ids
from hmmtag.core.block import Block
from hmmtag.core.counts import Counts
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import ModelRecord
from hmmtag.models.model import Limits, Model


class UnigramModel(Model):
    """An unknown word gets the commonest tag of the whole corpus."""

    method = "unigram"

    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        commonest = [lexicon.tags[tag] for tag in lexicon.commonest_tags.tolist()]
        self._commonest = dict(zip(lexicon.forms, commonest, strict=True))
        self._default = lexicon.tags[lexicon.tag_totals.argmax()]

    def choose(self, block: Block, limits: Limits | None, insists: bool) -> Ids:
        ids, spelled = self.lexicon.tag_ids, map(self.lexicon.spell_sentence, block.word_lists())
        labelled = map(self._label, spelled, block.by_sentence(_allowed_tags(block, limits)))
        return np.array([ids[tag] for tags in labelled for tag in tags], np.intc)

    def _label(self, words: Sequence[str], limits: Sequence[tuple[int, ...]]) -> list[str]:
        """The tags of one sentence, in the lexicon's spelling. A word's limit may be empty."""
        return [
            self._commonest_allowed(word, allowed)
            if allowed
            else self._commonest.get(word, self._default)
            for word, allowed in zip(words, limits, strict=True)
        ]

    def _commonest_allowed(self, word: str, allowed: tuple[int, ...]) -> str:
        counts, totals = self.lexicon.tag_counts(word), self.lexicon.tag_totals
        best = max(allowed, key=lambda tag: (counts.get(self.lexicon.tags[tag], 0), totals[tag]))
        return self.lexicon.tags[best]

    def store(self, record: ModelRecord) -> None:
        """The lexicon is the whole model."""

    @classmethod
    def restore(cls, record: ModelRecord, lexicon: Lexicon) -> "UnigramModel":
        return cls(lexicon)


def _allowed_tags(block: Block, limits: Limits | None) -> list[tuple[int, ...]]:
    """Each word's tags, or none if it is free."""
    if limits is None:
        return [()] * block.word_count
    sets, rows = limits
    tags = [*(tuple(row.tolist()) for row in np.split(sets.labels, sets.starts[1:-1])), ()]
    return [tags[row] for row in rows.tolist()]


def train_unigram(counts: Counts) -> UnigramModel:
    return UnigramModel(Lexicon.from_counts(counts))
