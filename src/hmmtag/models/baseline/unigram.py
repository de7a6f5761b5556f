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
        return np.array([ids[tag] for words in spelled for tag in self._label(words)], np.intc)

    def _label(self, words: Sequence[str]) -> list[str]:
        """The tags of one sentence, in the lexicon's spelling."""
        return [
            self._commonest_allowed(word)
            if word in self._allowed
            else self._commonest.get(word, self._default)
            for word in words
        ]

    def _commonest_allowed(self, word: str) -> str:
        counts, totals = self._lexicon.tag_counts(word), self._lexicon.tag_totals
        best = max(
            self._allowed[word], key=lambda tag: (counts.get(self.tags[tag], 0), totals[tag])
        )
        return self.tags[best]

    def _store(self, record: ModelRecord) -> None:
        """The lexicon is the whole model."""

    @classmethod
    def _restore(cls, record: ModelRecord, lexicon: Lexicon) -> "UnigramTagger":
        return cls(lexicon)


def train_unigram(counts: Counts) -> UnigramTagger:
    return UnigramTagger(Lexicon.from_counts(counts))
