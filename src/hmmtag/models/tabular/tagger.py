"""Taggers with plain tables: the textbooks' bigram and trigram HMMs, and TnT (Brants 2000)."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from hmmtag.core import checks
from hmmtag.core.archive import ModelRecord
from hmmtag.core.arrays import Floats
from hmmtag.core.counts import Counts
from hmmtag.core.lexicon import Lexicon
from hmmtag.errors import ModelError, OptionError
from hmmtag.models.markov.model import default_beam
from hmmtag.models.markov.tagger import MarkovTagger
from hmmtag.models.markov.transitions import SMOOTHINGS, Transitions, Trigrams, textbook_transitions
from hmmtag.models.tabular.model import SuffixModel, TabularModel

if TYPE_CHECKING:
    from hmmtag.models.markov.additions import Additions
    from hmmtag.pipeline.corrections import Corrections

_MAX_EXPORTED_CELLS = 5_000_000

UNKNOWN_WORD_MODELS = ("prior", "suffix")
_SMALLEST_K = 1e-100  # smaller ones would round to 0 in a product
_TNT_BEAM = 7.0  # about the paper's factor of 1000


def restore_transitions(record: ModelRecord, lexicon: Lexicon) -> tuple[Transitions, float]:
    """What `TabularTagger._store` wrote, and the beam."""
    has_end = checks.flag("end_state", record.settings.get("end_state"))
    transitions = Transitions.restore(record, len(lexicon.tags), has_end)
    return transitions, checks.number("beam", record.settings.get("beam"), 0)


class TabularTagger(MarkovTagger):
    _model: TabularModel

    def tables(self) -> dict[str, Any]:
        """The probabilities as nested dicts, which `HMM(**tables)` and `-m FILE.json` accept.

        Zeros are left out, and so is the guesser for unknown words.
        """
        tags, boundary = self.tags, len(self.tags)
        if boundary ** (self._model.order + 1) > _MAX_EXPORTED_CELLS:
            raise ModelError(
                f"with {boundary:,} tags the transition table would have over "
                f"{_MAX_EXPORTED_CELLS:,} cells, too many to write out"
            )
        table = self._model.transitions.dense(self._model.order)
        # In a trigram model, `transitions` and `end` are the rows for after the first word.
        singles = table if self._model.order == 1 else table[:, boundary]
        rows = [singles[:-1]]
        tables: dict[str, Any] = {"start": self._named(singles[-1, :-1])}
        tables["transitions"] = self._named_rows(rows[0])
        if self._model.has_end_state:
            tables["end"] = self._named(rows[0][:, -1])
        if self._model.order == 2:
            rows += [table[:-1, first] for first in range(boundary)]
            pairs = dict(zip(tags, rows[1:], strict=True))
            tables["pair_transitions"] = {tag: self._named_rows(pairs[tag]) for tag in tags}
            if self._model.has_end_state:
                tables["pair_end"] = {tag: self._named(pairs[tag][:, -1]) for tag in tags}
        tables["emissions"] = {
            tag: {self._lexicon.forms[form]: value for form, value in zip(*entries, strict=True)}
            for tag, entries in zip(tags, self._model.emitted, strict=True)
        }
        sums = [sum(tables["start"].values()), *np.concatenate(rows).sum(axis=1)]
        sums += [sum(values) for _, values in self._model.emitted]
        if not np.allclose(sums, 1, rtol=0, atol=1e-9):
            tables["partial"] = True
        return tables

    def _named(self, row: Floats) -> dict[str, float]:
        return {tag: value for tag, value in zip(self.tags, row.tolist(), strict=True) if value}

    def _named_rows(self, rows: Floats) -> dict[str, dict[str, float]]:
        return {tag: self._named(row[:-1]) for tag, row in zip(self.tags, rows, strict=True)}

    def _store(self, record: ModelRecord) -> None:
        self._model.transitions.store(record)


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
        k = 0.0
        if smoothing == "add-k":
            k = checked["k"] = checks.number("k", settings.get("k"), 0, 1e9)
            if 0 < k < _SMALLEST_K:
                raise OptionError(f"k must be 0 or at least {_SMALLEST_K}, not {k}")
        transitions = textbook_transitions(
            trigrams, len(lexicon.tags), self._history, smoothing, k, checked["end_state"]
        )
        suffixes = SuffixModel(lexicon, use_endings=unknown == "suffix")
        model = TabularModel(lexicon, transitions, lexicon.emissions, suffixes, trigrams, k)
        super().__init__(model, checked)
        self._trigrams = trigrams

    def _adapted(self, fixes: "Corrections", weight: float) -> "TextbookTagger":
        from hmmtag.models.markov.adapting import adapt_hmm

        def counting(added: "Additions") -> "TextbookTagger":
            return type(self)(added.lexicon, added.added_to(self._trigrams), self._settings)

        return adapt_hmm(self, fixes, weight, counting)

    def _store(self, record: ModelRecord) -> None:
        self._trigrams.store(record)

    @classmethod
    def _restore(cls, record: ModelRecord, lexicon: Lexicon) -> "TextbookTagger":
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
