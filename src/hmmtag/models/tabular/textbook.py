"""The bigram and trigram HMMs of the textbooks, and TnT (Brants 2000)."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

from hmmtag.core import checks
from hmmtag.core.archive import ModelRecord
from hmmtag.core.counts import Counts
from hmmtag.core.lexicon import Lexicon
from hmmtag.errors import OptionError
from hmmtag.models.markov.model import default_beam
from hmmtag.models.markov.transitions import SMOOTHINGS, Trigrams, textbook_transitions
from hmmtag.models.tabular.model import TabularModel
from hmmtag.models.tabular.suffixes import SuffixModel
from hmmtag.models.tabular.tagger import TabularTagger

if TYPE_CHECKING:
    from typing_extensions import Self

UNKNOWN_WORD_MODELS = ("prior", "suffix")
_SMALLEST_K = 1e-100  # smaller ones would round to 0 in a product
_TNT_BEAM = 7.0  # about the paper's factor of 1000


class TextbookTagger(TabularTagger):
    """Smoothing applies to transitions. A known word's emission is its relative frequency."""

    _history: ClassVar[int]

    def __init__(self, lexicon: Lexicon, trigrams: Trigrams, settings: Mapping[str, Any]) -> None:
        smoothing = checks.choice("smoothing", settings.get("smoothing"), SMOOTHINGS)
        unknown = checks.choice("unknown", settings.get("unknown"), UNKNOWN_WORD_MODELS)
        checked: dict[str, Any] = {
            "smoothing": smoothing,
            "unknown": unknown,
            "end_state": checks.flag("end_state", settings.get("end_state")),
            "beam": checks.number("beam", settings.get("beam"), 0),
        }
        if smoothing == "add-k":
            checked["k"] = checks.number("k", settings.get("k"), 0, 1e9)
            if 0 < checked["k"] < _SMALLEST_K:
                raise OptionError(f"k must be 0 or at least {_SMALLEST_K}, not {checked['k']}")
        transitions = textbook_transitions(
            trigrams, len(lexicon.tags), self._history, smoothing, checked.get("k", 0),
            checked["end_state"],
        )  # fmt: skip
        suffixes = SuffixModel.estimate(lexicon, use_endings=unknown == "suffix")
        model = TabularModel(
            lexicon, self._history, transitions, lexicon.emissions, suffixes, trigrams,
            checked.get("k", 0),
        )  # fmt: skip
        super().__init__(model, checked)
        self._trigrams = trigrams

    def _store(self, record: ModelRecord) -> None:
        self._trigrams.store(record)

    @classmethod
    def _restore(cls, record: ModelRecord, lexicon: Lexicon) -> "Self":
        return cls(lexicon, Trigrams.restore(record, len(lexicon.tags)), record.settings)


class BigramTagger(TextbookTagger):
    _method = "bigram"
    _history = 1


class TrigramTagger(TextbookTagger):
    _method = "trigram"
    _history = 2


class TntTagger(TextbookTagger):
    """Deleted interpolation, the suffix model, an end state and a beam."""

    _method = "tnt"
    _temperature = 1.5
    _history = 2


def _train(
    kind: type[TextbookTagger],
    order: int,
    counts: Counts,
    *,
    smoothing: str | None = None,
    k: float | None = None,
    unknown: str = "suffix",
    end_state: bool = True,
    beam: float | None = None,
) -> TextbookTagger:
    if smoothing is None:
        smoothing = "interpolated" if k is None else "add-k"
    if k is not None and smoothing != "add-k":
        raise OptionError(f"k is for add-k smoothing, but smoothing is {smoothing!r}")
    settings = {
        "smoothing": smoothing,
        "k": 1 if k is None else k,
        "unknown": unknown,
        "end_state": end_state,
        "beam": default_beam(len(counts.tags), order) if beam is None else beam,
    }
    _, _, second_previous, previous, tag = counts.columns
    trigrams = Trigrams.count_rows(previous, second_previous, tag, counts.count)
    return kind(Lexicon.from_counts(counts), trigrams, settings)


train_bigram = partial(_train, BigramTagger, 1)
train_trigram = partial(_train, TrigramTagger, 2)


def train_tnt(counts: Counts, *, beam: float = _TNT_BEAM) -> TextbookTagger:
    return _train(TntTagger, 2, counts, beam=beam)
