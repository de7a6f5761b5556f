"""An HMM with plain transition and emission tables."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from hmmtag.core.arrays import Floats
from hmmtag.core.block import Block
from hmmtag.core.lexicon import Lexicon
from hmmtag.models.markov.model import Guessing, MarkovModel, Sampler
from hmmtag.models.markov.transitions import Transitions, Trigrams
from hmmtag.models.tabular.scorer import TableModel, TableScorer
from hmmtag.models.tabular.suffixes import SuffixModel

if TYPE_CHECKING:
    from hmmtag.models.markov.trace import Factor, Tally


class TabularModel(MarkovModel):
    transitions: Transitions

    def __init__(
        self,
        lexicon: Lexicon,
        order: int,
        transitions: Transitions,
        emissions: Floats,
        suffixes: SuffixModel | None,
        trigrams: Trigrams | None = None,
        add_k: float = 0,
    ) -> None:
        """Without `suffixes`, an unknown word is impossible."""
        self.lexicon, self.order, self.has_end_state = lexicon, order, transitions.has_end
        self.transitions, self.emissions, self.trigrams = transitions, emissions, trigrams
        self._guesses, self._add_k = suffixes is not None, add_k
        self._tables = TableModel(
            order, transitions, lexicon.index, lexicon.tag, emissions, lexicon.tag_totals, suffixes
        )

    def scorer(self, block: Block, beam: float) -> TableScorer:
        return self._tables.scorer(block, beam)

    def guess(self, block: Block, position: int, word: str) -> Guessing | None:
        from hmmtag.models.tabular.clues import endings

        if not self._guesses:
            return None
        scorer = self.scorer(block, 0)
        clues = partial(endings, scorer, position, word)
        return Guessing(scorer.explain_guess(position)[0], clues, by_weights=False)

    def tally(self, factor: "Factor") -> "Tally | None":
        from hmmtag.models.tabular.tallies import tally_of

        return tally_of(factor, self, self._add_k)

    def why_no_path(self, word: str | None) -> str:
        if word is not None and not self._guesses and self.lexicon.find(word) is None:
            return ", which no state emits."
        if self.trigrams and not self.transitions.base.any():
            return ". Train with smoothing to allow unseen sequences."
        return "."

    @cached_property
    def emitted(self) -> list[tuple[list[int], list[float]]]:
        """For each tag, the forms that it emits and their probabilities."""
        order = np.argsort(self.lexicon.tag, kind="stable")
        ends = np.cumsum(np.bincount(self.lexicon.tag, minlength=len(self.lexicon.tags)))
        return [
            (self.lexicon.form[entries].tolist(), self.emissions[entries].tolist())
            for entries in np.split(order, ends[:-1])
        ]

    @cached_property
    def sampler(self) -> Sampler:
        from hmmtag.models.tabular.sampler import TableSampler

        return TableSampler(self.lexicon, self.transitions, self.emitted)
