"""The textbooks' bigram and trigram HMMs, and TnT (Brants 2000)."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

from hmmtag.core import checks
from hmmtag.core.arrays import Floats
from hmmtag.core.counts import Counts
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import ModelRecord
from hmmtag.errors import OptionError
from hmmtag.models.markov.model import default_beam
from hmmtag.models.markov.trace import END, START, Factor, Tally
from hmmtag.models.markov.transitions import SMOOTHINGS, Trigrams, textbook_transitions
from hmmtag.models.tabular.model import SuffixModel, TabularModel

if TYPE_CHECKING:
    from hmmtag.models.markov.additions import Additions

UNKNOWN_WORD_MODELS = ("prior", "suffix", "add-k")
_SMALLEST_K = 1e-100  # smaller ones would round to 0 in a product
_TNT_BEAM = 7.0  # about the paper's factor of 1000


class TextbookModel(TabularModel):
    """`smoothing` applies to transitions. With V different words in training, an emission is

    P(word | tag) = (count(word, tag) + emission_k) / (count(tag) + emission_k * V)

    which is the relative frequency if `emission_k` is 0, as it is by default.
    """

    can_adapt = True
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
        k = 0.0
        if smoothing == "add-k":
            k = checked["k"] = _checked_k("k", settings.get("k"))
        if emission_k := _checked_k("emission_k", settings.get("emission_k", 0)):
            checked["emission_k"] = emission_k
            self.unseen_emissions = emission_k / (
                lexicon.tag_totals + emission_k * len(lexicon.forms)
            )
        elif unknown == "add-k":
            raise OptionError("unknown words can take add-k only with emission_k (--emission-k)")
        transitions = textbook_transitions(
            trigrams, len(lexicon.tags), self._history, smoothing, k, checked["end_state"]
        )
        suffixes = None if unknown == "add-k" else SuffixModel(lexicon, unknown == "suffix")
        self._trigrams = trigrams
        super().__init__(lexicon, transitions, suffixes, checked)

    @property
    def emissions(self) -> Floats:
        lexicon, k = self.lexicon, self.settings.get("emission_k", 0)
        totals = lexicon.tag_totals + k * len(lexicon.forms)
        emissions: Floats = (lexicon.count + k) / totals[lexicon.tag]
        return emissions

    @property
    def trigrams(self) -> Trigrams:
        return self._trigrams

    def adapted(self, added: "Additions") -> "TextbookModel":
        return type(self)(added.lexicon, added.added_to(self._trigrams), self.settings)

    def tally(self, factor: Factor) -> Tally | None:
        """None for a guess."""
        lexicon, trigrams = self.lexicon, self.trigrams
        if factor.kind == "score":
            return None
        if factor.kind == "emission":
            (tag,) = factor.given
            total = float(lexicon.tag_totals[lexicon.tag_ids[tag]])
            added = (k, len(lexicon.forms)) if (k := self.settings.get("emission_k")) else None
            return Tally(factor, lexicon.tag_counts(factor.outcome).get(tag, 0), total, added)
        boundary = len(lexicon.tags)
        ids = {START: boundary, END: boundary, **lexicon.tag_ids}
        rows = trigrams.previous == ids[factor.given[-1]]
        if len(factor.given) > 1:
            rows &= trigrams.second_previous == ids[factor.given[0]]
        may_end = self.has_end_state and factor.given[-1] != START
        rows &= trigrams.tag < boundary + may_end
        together = float(trigrams.count[rows & (trigrams.tag == ids[factor.outcome])].sum())
        added = (k, boundary + may_end) if (k := self.settings.get("k")) else None
        return Tally(factor, together, float(trigrams.count[rows].sum()), added)

    def store(self, record: ModelRecord) -> None:
        self._trigrams.store(record)

    @classmethod
    def restore(cls, record: ModelRecord, lexicon: Lexicon) -> "TextbookModel":
        return cls(lexicon, Trigrams.restore(record, len(lexicon.tags)), record.settings)


def _checked_k(name: str, value: object) -> float:
    k = checks.number(name, value, 0, 1e9)
    if 0 < k < _SMALLEST_K:
        raise OptionError(f"{name} must be 0 or at least {_SMALLEST_K}, not {k}")
    return k


class BigramModel(TextbookModel):
    method = "bigram"
    _history = 1


class TrigramModel(TextbookModel):
    method = "trigram"
    _history = 2


class TntModel(TextbookModel):
    """Deleted interpolation, the suffix model, an end state and a beam."""

    method = "tnt"
    temperature = 1.5
    _history = 2


def _train(
    kind: type[TextbookModel],
    order: int,
    counts: Counts,
    *,
    smoothing: str | None = None,
    k: float | None = None,
    emission_k: float = 0,
    unknown: str | None = None,
    end_state: bool = True,
    beam: float | None = None,
) -> TextbookModel:
    if smoothing is None:
        smoothing = "interpolated" if k is None else "add-k"
    if k is not None and smoothing != "add-k":
        raise OptionError(f"k is for add-k smoothing, but smoothing is {smoothing!r}")
    if unknown is None:
        unknown = "add-k" if emission_k else "suffix"
    settings = {
        "smoothing": smoothing,
        "k": 1 if k is None else k,
        "emission_k": emission_k,
        "unknown": unknown,
        "end_state": end_state,
        "beam": default_beam(len(counts.tags), order) if beam is None else beam,
    }
    _, _, second_previous, previous, tag = counts.columns
    trigrams = Trigrams.count_rows(previous, second_previous, tag, counts.count)
    return kind(Lexicon.from_counts(counts), trigrams, settings)


train_bigram = partial(_train, BigramModel, 1)
train_trigram = partial(_train, TrigramModel, 2)


def train_tnt(counts: Counts, *, beam: float = _TNT_BEAM) -> TextbookModel:
    return _train(TntModel, 2, counts, beam=beam)
