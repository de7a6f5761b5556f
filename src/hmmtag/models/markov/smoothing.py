"""Conditional distributions estimated from counts, each leaning on a more general one.

Every estimator here has the form  p(outcome | context) = add + keep * p_lower(outcome),
where `add` is 0 for an outcome not seen in the context. An unseen context gives p_lower itself.
"""

from dataclasses import dataclass, replace

import numpy as np

from hmmtag.core.arrays import Floats, Ints, group

# How strongly each distinct outcome argues that a context has more in store.
NOVELTY = 6.0


@dataclass(frozen=True)
class Events:
    """Counts of outcomes in contexts: one entry for each pair seen, sorted."""

    contexts: list[Ints]  # the columns of the distinct contexts
    context: Ints  # [entries]
    outcome: Ints  # [entries]
    count: Floats  # [entries]
    totals: Floats  # [contexts]
    entry_of_row: Ints  # for each row that was counted

    @classmethod
    def count_rows(cls, contexts: list[Ints], outcome: Ints, count: Floats) -> "Events":
        entries = group(*contexts, outcome)
        events = cls.of_sorted(entries.keys[:-1], entries.keys[-1], entries.total(count))
        return replace(events, entry_of_row=entries.of_row)

    @classmethod
    def of_sorted(cls, contexts: list[Ints], outcome: Ints, count: Floats) -> "Events":
        """For rows that are already distinct and sorted."""
        distinct, rows = group(*contexts), np.arange(len(count), dtype=np.int64)
        return cls(distinct.keys, distinct.of_row, outcome, count, distinct.total(count), rows)


@dataclass(frozen=True)
class Level:
    """One step of a chain of distributions, from general contexts to specific ones."""

    contexts: list[Ints]
    keep: Floats  # [contexts]
    context: Ints  # [entries]
    outcome: Ints  # [entries]
    add: Floats  # [entries]

    @classmethod
    def empty(cls, context_length: int) -> "Level":
        nothing = np.zeros(0, dtype=np.int64)
        return cls([nothing] * context_length, np.zeros(0), nothing, nothing, np.zeros(0))

    def find(self, context: tuple[int, ...]) -> tuple[float, slice]:
        """One context's `keep` and its entries."""
        first, last = 0, len(self.keep)
        for column, value in zip(self.contexts, context, strict=True):
            first, last = first + np.searchsorted(column[first:last], [value, value + 1])
        if first == last:
            return 1.0, slice(0)
        return self.keep[first], slice(*np.searchsorted(self.context, [first, first + 1]))

    def apply(self, context: tuple[int, ...], lower: Floats) -> Floats:
        """The distribution in one context, given the lower one."""
        keep, entries = self.find(context)
        row = keep * lower
        row[self.outcome[entries]] += self.add[entries]
        return row


def with_pseudo_counts(events: Events, pseudo_count: Floats | float) -> Level:
    """p = (c + m * p_lower) / (n + m), for a context seen n times and an outcome seen c times."""
    denominator = events.totals + pseudo_count
    add = events.count / denominator[events.context]
    return Level(events.contexts, pseudo_count / denominator, events.context, events.outcome, add)


def witten_bell(events: Events) -> Level:
    """The pseudo-count is NOVELTY times the number of distinct outcomes of the context."""
    distinct = np.bincount(events.context, minlength=len(events.totals))
    return with_pseudo_counts(events, NOVELTY * distinct.astype(np.float64))


def interpolated(events: Events, weight: float) -> Level:
    """p = weight * c / n + (1 - weight) * p_lower"""
    return with_pseudo_counts(events, events.totals * (1 - weight) / weight)


def deleted_interpolation(unigrams: Floats, levels: list[Events]) -> Floats:
    """Brants's weights for unigrams and each level: every event of the last level votes for the
    order that predicts it best once it is itself left out.

    All levels must have been counted from the same rows. The paper leaves ties open: here they go
    to the lower order. Each order starts with one vote, so none gets weight 0.
    """
    top = levels[-1]
    row_of_event = np.empty(len(top.count), dtype=np.int64)
    row_of_event[top.entry_of_row] = np.arange(len(top.entry_of_row), dtype=np.int64)
    estimates = [(unigrams[top.outcome] - 1) / max(unigrams.sum() - 1, 1)]
    for events in levels:
        entry = events.entry_of_row[row_of_event]
        others = events.totals[events.context[entry]] - 1
        estimates.append((events.count[entry] - 1) / np.maximum(others, 1))
    votes = np.bincount(np.argmax(estimates, axis=0), top.count, len(estimates)) + 1.0
    weights: Floats = votes / votes.sum()
    return weights
