"""The model that Baum-Welch leaves behind."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from hmmtag.model.file import ModelRecord
from hmmtag.model.lexicon import Lexicon
from hmmtag.model.suffixes import SuffixModel
from hmmtag.model.transitions import Transitions
from hmmtag.taggers import options
from hmmtag.taggers.tabular import TabularTagger

if TYPE_CHECKING:
    from typing_extensions import Self


class LearnedTagger(TabularTagger):
    """Its lexicon holds expected counts, from which it guesses unknown words by their suffixes."""

    _method = "baum-welch"

    def __init__(self, lexicon: Lexicon, transitions: Transitions, beam: float) -> None:
        order = 2 if len(transitions.pairs.keep) else 1
        settings: Mapping[str, Any] = {
            "order": order,
            "end_state": transitions.has_end,
            "beam": beam,
        }
        suffixes = SuffixModel.estimate(lexicon) if lexicon.respells else None
        super().__init__(lexicon, settings, order, transitions, lexicon.emissions, suffixes)

    def _store(self, record: ModelRecord) -> None:
        self._transitions.store(record)

    @classmethod
    def _restore(cls, record: ModelRecord, lexicon: Lexicon) -> "Self":
        has_end = options.flag("end_state", record.settings.get("end_state"))
        transitions = Transitions.restore(record, len(lexicon.tags), has_end)
        return cls(lexicon, transitions, options.number("beam", record.settings.get("beam"), 0))
