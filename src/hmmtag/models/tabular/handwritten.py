"""HMMs whose tables are written by hand."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from hmmtag.core import checks
from hmmtag.core.arrays import Floats
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.limits import MAX_TAGS, SMALLEST_PROBABILITY
from hmmtag.core.record import ModelRecord
from hmmtag.errors import ModelError, OptionError, shown
from hmmtag.models.markov.transitions import Level, Transitions
from hmmtag.models.tabular.model import TabularModel, restore_transitions

Row = Mapping[str, float]
Table = Mapping[str, Row]
_TOLERANCE = 1e-6


class WrittenModel(TabularModel):
    """Its lexicon holds probabilities in place of counts."""

    method = "tables"

    def __init__(self, lexicon: Lexicon, chain: Transitions, beam: float, note: object) -> None:
        """The note is kept among the settings, so that a saved copy has it too."""
        if not isinstance(note, str | None):
            raise OptionError(f"note must be a string, not {note!r:.40}")
        settings = {"end_state": chain.has_end, "beam": beam}
        super().__init__(
            lexicon, chain, None, settings if note is None else settings | {"note": note}
        )

    @property
    def emissions(self) -> Floats:
        return self.lexicon.count

    @classmethod
    def restore(cls, record: ModelRecord, lexicon: Lexicon) -> "WrittenModel":
        return cls(lexicon, *restore_transitions(record, lexicon), record.settings.get("note"))


def written_model(
    start: Row,
    transitions: Table,
    emissions: Table | None = None,
    end: Row | None = None,
    partial: bool = False,
    pair_transitions: Mapping[str, Table] | None = None,
    pair_end: Table | None = None,
    note: object = None,
) -> WrittenModel:
    """From the arguments of `HMM`, and perhaps a note for `hmmtag info` to show."""
    if emissions is None:
        names = [*_mapping("transitions", transitions), *_mapping("end", end or {})]
        tables = _Tables(names, "transitions", checks.flag("partial", partial))
        emissions = {state: {state: 1} for state in names}
    else:
        names = list(_mapping("emissions", emissions))
        tables = _Tables(names, "emissions", checks.flag("partial", partial))
    if pair_end is not None and (end is None or pair_transitions is None):
        raise ModelError("pair_end needs both end and pair_transitions")
    lexicon, boundary = tables.lexicon(emissions), len(tables.ids)

    singles = tables.successors("", transitions, end, every_state=True)
    singles[boundary] = {**tables.summed("start", tables.by_state("start", start)), boundary: 0}
    pairs = {}
    ends = tables.states_of("pair_end", pair_end or {})
    for first, rows in tables.states_of("pair_transitions", pair_transitions or {}).items():
        row_ends = None if end is None else ends.pop(first, {})
        successors = tables.successors(tables.names[first], rows, row_ends, every_state=False)
        pairs.update({(second, first): row for second, row in successors.items()})
    if ends:
        raise ModelError(f"pair_end has {shown(tables.names[min(ends)])}, but pair_transitions not")
    chain = Transitions(
        np.zeros(boundary + 1),
        _level({(state,): row for state, row in singles.items()}, 1),
        _level(pairs, 2),
        has_end=end is not None,
    )
    return WrittenModel(lexicon, chain, 0.0, note)


class _Tables:
    """Checks the user's rows, and numbers their states."""

    def __init__(self, names: list[str], defined_in: str, partial: bool) -> None:
        self.names = sorted(set(names))
        self.ids = {name: index for index, name in enumerate(self.names)}
        self._defined_in, self._partial = defined_in, partial
        if not 0 < len(self.names) <= MAX_TAGS:
            raise ModelError(f"{defined_in} must have a row for each of 1 to {MAX_TAGS:,} states")

    def states_of(self, label: str, table: Any) -> dict[int, Any]:
        for name in _mapping(label, table):
            if name not in self.ids:
                hint = ". Ending goes under `end`" if name.lower() in ("</s>", "end") else ""
                raise ModelError(
                    f"{label} names the unknown state {shown(name)}. "
                    "The states are those with a row "
                    f"in {self._defined_in}: {', '.join(self.names[:30])}{hint}"
                )
        return {self.ids[name]: value for name, value in table.items()}

    def by_state(self, label: str, row: Any) -> dict[int, float]:
        return {
            state: _probability(f"{label}[{shown(self.names[state])}]", value)
            for state, value in self.states_of(label, row).items()
        }

    def summed(self, label: str, row: dict[Any, float]) -> dict[Any, float]:
        total = math.fsum(row.values())
        if total > 1 + _TOLERANCE:
            raise ModelError(f"{label} sums to {total:.10g}, more than 1")
        if total < 1 - _TOLERANCE and not self._partial:
            raise ModelError(
                f"{label} sums to {total:.10g}, not 1. "
                + ("Give more digits. " if total > 0.97 else "Is an entry, or `end`, missing? ")
                + "For an excerpt of a larger table, set partial."
            )
        return row

    def successors(
        self, first: str, transitions: Any, end: Any, every_state: bool
    ) -> dict[int, dict[int, float]]:
        """Rows of transitions with the end as their last outcome; `first` is for pair tables."""
        label, end_label = (
            name if every_state else f"pair_{name}[{shown(first)}]"
            for name in ("transitions", "end")
        )
        rows = self.states_of(label, transitions)
        ends = {} if end is None else self.by_state(end_label, end)
        result = {}
        for state in range(len(self.names)) if every_state else rows.keys() | ends.keys():
            index = f"[{shown(self.names[state])}]"
            row = self.by_state(label + index, rows.get(state, {}))
            row[len(self.names)] = ends.get(state, 0)
            with_end = "" if end is None else f" with {end_label}{index}"
            result[state] = self.summed(label + index + with_end, row)
        return result

    def lexicon(self, emissions: Any) -> Lexicon:
        entries = []
        for state, row in self.states_of("emissions", emissions).items():
            label = f"emissions[{shown(self.names[state])}]"
            checked = {
                symbol: _probability(f"{label}[{shown(symbol)}]", value)
                for symbol, value in _mapping(label, row).items()
            }
            self.summed(label, checked)
            entries += [(symbol, state, value) for symbol, value in checked.items() if value]
        if not entries:
            raise ModelError("no state emits anything")
        symbols, states, values = zip(*sorted(entries), strict=True)
        ids = {symbol: index for index, symbol in enumerate(dict.fromkeys(symbols))}
        form = np.array([ids[symbol] for symbol in symbols], dtype=np.int64)
        tag = np.array(states, dtype=np.int64)
        return Lexicon.of(list(ids), self.names, (form, tag), np.array(values), respells=False)


def _mapping(label: str, table: Any) -> Mapping[str, Any]:
    if not isinstance(table, Mapping):
        raise TypeError(f"{label} must be a mapping from names, not {type(table).__name__}")
    for name in table:
        if not isinstance(name, str):
            raise TypeError(
                f"{label} has the key {shown(name)}; write it as a string, {shown(str(name))}"
            )
    return table


def _probability(label: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{label} must be a number, not {value!r:.40}")
    if value < 0 or not value <= 1 + _TOLERANCE:
        raise ModelError(f"{label} is {value}, and a probability lies between 0 and 1")
    if value and value < SMALLEST_PROBABILITY:
        raise ModelError(f"{label} is {value}, below the limit of {SMALLEST_PROBABILITY}. Use 0.")
    return float(value)


def _level(rows: Mapping[Any, dict[int, float]], context_length: int) -> Level:
    """Rows that owe nothing to the level below."""
    if not rows:
        return Level.empty(context_length)
    contexts = sorted(rows)
    entries = [(i, *entry) for i, key in enumerate(contexts) for entry in sorted(rows[key].items())]
    context, outcome = np.array([entry[:2] for entry in entries], np.int64).reshape(-1, 2).T.copy()
    add = np.array([entry[2] for entry in entries], np.float64)
    columns = [np.array(column, np.int64) for column in zip(*contexts, strict=True)]
    return Level(columns, np.zeros(len(contexts)), context, outcome, add)
