"""What HMMs with plain transition and emission tables share."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from hmmtag import checks
from hmmtag.archive import ModelRecord
from hmmtag.errors import ModelError
from hmmtag.markov.tagger import MarkovTagger
from hmmtag.markov.transitions import Transitions
from hmmtag.methods.tabular.scorer import TableModel, TableScorer
from hmmtag.methods.tabular.suffixes import SuffixModel
from hmmtag.structures.arrays import Floats
from hmmtag.types import TaggedSentence
from hmmtag.words.batch import Batch
from hmmtag.words.lexicon import Lexicon

if TYPE_CHECKING:
    from random import Random

_MAX_EXPORTED_CELLS = 5_000_000
_MAX_EXACT_EDGES = 300_000


def default_beam(tag_count: int, order: int) -> float:
    """No pruning, unless a run of unknown words would then be very slow."""
    return 0.0 if tag_count ** (order + 1) <= _MAX_EXACT_EDGES else 12.0


def restore_transitions(record: ModelRecord, lexicon: Lexicon) -> tuple[Transitions, float]:
    """What `TabularTagger._store` wrote, and the beam."""
    has_end = checks.flag("end_state", record.settings.get("end_state"))
    transitions = Transitions.restore(record, len(lexicon.tags), has_end)
    return transitions, checks.number("beam", record.settings.get("beam"), 0)


class TabularTagger(MarkovTagger):
    def __init__(
        self,
        lexicon: Lexicon,
        settings: Mapping[str, Any],
        order: int,
        transitions: Transitions,
        emission: Floats,
        suffixes: SuffixModel | None,
    ) -> None:
        """`emission` is P(form | tag) for each entry of the lexicon."""
        super().__init__(lexicon, settings)
        self._order, self._transitions, self._emission = order, transitions, emission
        self._model = TableModel(
            order, transitions, lexicon.index, lexicon.tag, emission, lexicon.tag_totals, suffixes
        )

    def tables(self) -> dict[str, Any]:
        """The probabilities as nested dicts, which `HMM(**tables)` and `-m FILE.json` accept.

        Zeros are left out, and so is the guesser for unknown words.
        """
        tags, boundary = self.tags, len(self.tags)
        if boundary ** (self._order + 1) > _MAX_EXPORTED_CELLS:
            raise ModelError(
                f"with {boundary:,} tags the transition table would have over "
                f"{_MAX_EXPORTED_CELLS:,} cells, too many to write out"
            )
        table = self._transitions.dense(self._order)
        # In a trigram model, `transitions` and `end` are the rows for after the first word.
        singles = table if self._order == 1 else table[:, boundary]
        rows = [singles[:-1]]
        tables: dict[str, Any] = {"start": self._named(singles[-1, :-1])}
        tables["transitions"] = self._named_rows(rows[0])
        if self._has_end_state:
            tables["end"] = self._named(rows[0][:, -1])
        if self._order == 2:
            rows += [table[:-1, first] for first in range(boundary)]
            pairs = dict(zip(tags, rows[1:], strict=True))
            tables["pair_transitions"] = {tag: self._named_rows(pairs[tag]) for tag in tags}
            if self._has_end_state:
                tables["pair_end"] = {tag: self._named(pairs[tag][:, -1]) for tag in tags}
        tables["emissions"] = {
            tag: {self._lexicon.forms[form]: value for form, value in zip(*entries, strict=True)}
            for tag, entries in zip(tags, self._emitted, strict=True)
        }
        sums = [sum(tables["start"].values()), *np.concatenate(rows).sum(axis=1)]
        sums += [sum(values) for _, values in self._emitted]
        if not np.allclose(sums, 1, rtol=0, atol=1e-9):
            tables["partial"] = True
        return tables

    def _named(self, row: Floats) -> dict[str, float]:
        return {tag: value for tag, value in zip(self.tags, row.tolist(), strict=True) if value}

    def _named_rows(self, rows: Floats) -> dict[str, dict[str, float]]:
        return {tag: self._named(row[:-1]) for tag, row in zip(self.tags, rows, strict=True)}

    @cached_property
    def _emitted(self) -> list[tuple[list[int], list[float]]]:
        """For each tag, the forms that it emits and their probabilities."""
        order = np.argsort(self._lexicon.tag, kind="stable")
        ends = np.cumsum(np.bincount(self._lexicon.tag, minlength=len(self.tags)))
        return [
            (self._lexicon.form[entries].tolist(), self._emission[entries].tolist())
            for entries in np.split(order, ends[:-1])
        ]

    def _store(self, record: ModelRecord) -> None:
        self._transitions.store(record)

    def _new_scorer(self, batch: Batch, beam: float) -> TableScorer:
        return self._model.scorer(batch, beam)

    def _draw_word(self, random: "Random", before: TaggedSentence, tag: int) -> str:
        forms, probabilities = self._emitted[tag]
        if not any(probabilities):
            raise ModelError(f"cannot sample: the state {self.tags[tag]!r} emits nothing")
        return self._lexicon.forms[random.choices(forms, probabilities)[0]]
