"""The model that Baum-Welch gives."""

import re

from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import ModelRecord
from hmmtag.models.markov.transitions import Transitions
from hmmtag.models.tabular.model import SuffixModel, TabularModel, restore_transitions


class LearnedModel(TabularModel):
    """Its lexicon holds expected counts, from which it guesses unknown words by their suffixes."""

    method = "baum-welch"

    def __init__(self, lexicon: Lexicon, transitions: Transitions, beam: float) -> None:
        suffixes = SuffixModel(lexicon) if lexicon.respells else None
        settings = {"order": transitions.order, "end_state": transitions.has_end, "beam": beam}
        super().__init__(lexicon, transitions, suffixes, settings)

    @property
    def reads_symbols(self) -> bool:
        has_numbered_states = all(re.fullmatch(r"S[0-9]+", tag) for tag in self.lexicon.tags)
        return has_numbered_states or super().reads_symbols

    @classmethod
    def restore(cls, record: ModelRecord, lexicon: Lexicon) -> "LearnedModel":
        return cls(lexicon, *restore_transitions(record, lexicon))
