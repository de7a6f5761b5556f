"""What HMMs with plain transition and emission tables share."""

from typing import Any

import numpy as np

from hmmtag.core import checks
from hmmtag.core.archive import ModelRecord
from hmmtag.core.arrays import Floats
from hmmtag.core.lexicon import Lexicon
from hmmtag.errors import ModelError
from hmmtag.models.markov.tagger import MarkovTagger
from hmmtag.models.markov.transitions import Transitions
from hmmtag.models.tabular.model import TabularModel

_MAX_EXPORTED_CELLS = 5_000_000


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
