"""The baseline: every word gets its commonest tag."""

from collections.abc import Sequence

import numpy as np

from hmmtag.core.archive import ModelRecord
from hmmtag.core.arrays import Ids
from hmmtag.core.block import Block
from hmmtag.core.counts import Counts
from hmmtag.core.lexicon import Lexicon
from hmmtag.pipeline.tagger import Tagger


class UnigramTagger(Tagger):
    """An unknown word gets the commonest tag of the whole corpus."""

    _method = "unigram"

    def __init__(self, lexicon: Lexicon) -> None:
        super().__init__(lexicon, {})
        commonest = [lexicon.tags[tag] for tag in lexicon.commonest_tags.tolist()]
        self._commonest = dict(zip(lexicon.forms, commonest, strict=True))
        self._default = lexicon.tags[lexicon.tag_totals.argmax()]

    def _tag_ids(self, block: Block, decode: str) -> Ids:
        ids, spelled = self._lexicon.tag_ids, map(self._lexicon.spell_sentence, block.word_lists())
        labelled = map(self._label, spelled, block.by_sentence(self._terms.allowed_tags(block)))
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
        counts, totals = self._lexicon.tag_counts(word), self._lexicon.tag_totals
        best = max(allowed, key=lambda tag: (counts.get(self.tags[tag], 0), totals[tag]))
        return self.tags[best]

    def _store(self, record: ModelRecord) -> None:
        """The lexicon is the whole model."""

    @classmethod
    def _restore(cls, record: ModelRecord, lexicon: Lexicon) -> "UnigramTagger":
        return cls(lexicon)


def train_unigram(counts: Counts) -> UnigramTagger:
    return UnigramTagger(Lexicon.from_counts(counts))
