"""The model that Baum-Welch leaves behind."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from hmmtag.core.archive import ModelRecord
from hmmtag.core.lexicon import Allowed, Lexicon
from hmmtag.models.markov.transitions import Transitions
from hmmtag.models.tabular.model import TabularModel
from hmmtag.models.tabular.suffixes import SuffixModel
from hmmtag.models.tabular.tagger import TabularTagger, restore_transitions

if TYPE_CHECKING:
    from typing_extensions import Self


class LearnedTagger(TabularTagger):
    """Its lexicon holds expected counts, from which it guesses unknown words by their suffixes."""

    _method = "baum-welch"

    def __init__(
        self,
        lexicon: Lexicon,
        transitions: Transitions,
        beam: float,
        allowed: Allowed | None = None,
    ) -> None:
        order = transitions.order
        settings: Mapping[str, Any] = {
            "order": order,
            "end_state": transitions.has_end,
            "beam": beam,
        }
        suffixes = SuffixModel.estimate(lexicon) if lexicon.respells else None
        super().__init__(
            TabularModel(lexicon, order, transitions, lexicon.emissions, suffixes), settings
        )
        self._allowed = allowed or {}

    @property
    def _reads_symbols(self) -> bool:
        has_numbered_states = all(re.fullmatch(r"S[0-9]+", tag) for tag in self.tags)
        return has_numbered_states or not self._lexicon.respells

    @classmethod
    def _restore(cls, record: ModelRecord, lexicon: Lexicon) -> "Self":
        return cls(lexicon, *restore_transitions(record, lexicon))
