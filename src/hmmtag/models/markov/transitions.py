"""P(tag | the one or two tags before), and the ways to smooth it.

Every estimator has the form  p(outcome | context) = add + keep * p_lower(outcome),  where `add` is
0 for an outcome not seen in the context. An unseen context gives p_lower itself.

With T tags, id T is the edge of the sentence: as a context its start, as an outcome its end.
"""

import numpy as np

from hmmtag.core.arrays import Floats, Ints, group, strictly_sorted, sums
from hmmtag.core.frozen import frozen
from hmmtag.core.record import ModelRecord, require
from hmmtag.models.markov.trie import ROOT, Trie

# Witten-Bell's pseudo-count for each distinct outcome of a context.
NOVELTY = 6.0

SMOOTHINGS = ("none", "add-k", "interpolated")


@frozen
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
        *columns, outcome = entries.keys
        distinct, count = group(*columns), entries.total(count)
        totals = distinct.total(count)
        return cls(distinct.keys, distinct.of_row, outcome, count, totals, entries.of_row)


@frozen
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

    def apply(self, context: tuple[int, ...], lower: Floats) -> Floats:
        """The distribution in one context, given the lower one."""
        first, last = 0, len(self.keep)
        for column, value in zip(self.contexts, context, strict=True):
            first, last = first + np.searchsorted(column[first:last], [value, value + 1])
        if first == last:
            return lower.copy()
        entries = slice(*np.searchsorted(self.context, [first, first + 1]))
        row: Floats = self.keep[first] * lower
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


@frozen
class Trigrams:
    """Counts of tag trigrams, sorted and distinct."""

    previous: Ints
    second_previous: Ints
    tag: Ints
    count: Floats

    @classmethod
    def count_rows(cls, previous: Ints, second: Ints, tag: Ints, count: Floats) -> "Trigrams":
        rows = group(previous, second, tag)
        previous, second, tag = rows.keys
        return cls(previous, second, tag, rows.total(count))

    def events(self, order: int) -> Events:
        contexts = [self.previous, self.second_previous][:order]
        return Events.count_rows(contexts, self.tag, self.count)

    def where(self, wanted: np.ndarray) -> "Trigrams":
        return Trigrams(*(column[wanted] for column in vars(self).values()))

    def store(self, record: ModelRecord) -> None:
        for name in ("previous", "second_previous", "tag"):
            record.put_integers(f"trigrams.{name}", getattr(self, name))
        record.put_counts("trigrams.count", self.count)

    @classmethod
    def restore(cls, record: ModelRecord, tag_count: int) -> "Trigrams":
        count = record.counts("trigrams.count")
        previous, second, tag = (
            record.integers(f"trigrams.{name}", length=len(count), below=tag_count + 1)
            for name in ("previous", "second_previous", "tag")
        )
        require(strictly_sorted(previous, second, tag), "its trigrams are out of order")
        starts = (previous == tag_count) & (second == tag_count) & (tag < tag_count)
        require(starts.any(), "no sentence starts")
        return cls(previous, second, tag, count)


@frozen
class Transitions:
    """A chain: `base`, then the previous tag, then the two previous tags."""

    base: Floats  # [T + 1]
    singles: Level  # contexts: previous tag
    pairs: Level  # contexts: previous tag, second previous tag
    has_end: bool

    @property
    def boundary(self) -> int:
        return len(self.base) - 1

    @property
    def order(self) -> int:
        return 2 if len(self.pairs.keep) else 1

    def row(self, previous: int, second_previous: int) -> Floats:
        """[T + 1] the distribution of the next tag, the end last."""
        row = self.pairs.apply(
            (previous, second_previous), self.singles.apply((previous,), self.base)
        )
        if previous == self.boundary and row[-1]:
            # No sentence is empty, so smoothing's share for one goes back to the tags.
            row = np.append(row[:-1] / (row[:-1].sum() or 1), 0)
        return row

    @classmethod
    def from_dense(cls, table: Floats, has_end: bool) -> "Transitions":
        """`table` is [previous, tag] or [previous, second previous, tag]."""
        size = len(table)
        rows = table.reshape(-1, size)
        contexts = list(np.indices(table.shape[:-1]).reshape(table.ndim - 1, -1))
        context, outcome = np.nonzero(rows)
        level = Level(contexts, np.zeros(len(rows)), context, outcome, rows[context, outcome])
        if table.ndim == 2:
            return cls(np.zeros(size), level, Level.empty(2), has_end)
        return cls(np.zeros(size), Level.empty(1), level, has_end)

    def dense(self, order: int) -> Floats:
        """The reverse of `from_dense`."""
        tags = range(self.boundary + 1)
        if order == 1:
            return np.array([self.row(previous, self.boundary) for previous in tags])
        return np.array([[self.row(previous, second) for second in tags] for previous in tags])

    def compile(self) -> Trie:
        """The trie that trie.pxd reads."""
        boundary, singles, pairs = self.boundary, self.singles, self.pairs
        trie, tags = Trie(), np.arange(boundary + 1, dtype=np.int64)
        keep = np.ones(boundary + 1)
        keep[singles.contexts[0]], keep[boundary] = singles.keep, 0
        single_nodes = trie.add(ROOT, tags, keep)

        previous = singles.contexts[0][singles.context]
        inner = previous < boundary
        previous = np.append(previous[inner], np.full_like(tags, boundary))
        outcome = np.concatenate([singles.outcome[inner], tags])
        add = np.concatenate([singles.add[inner], self.row(boundary, boundary)])
        trie.add(single_nodes[previous], outcome, add=add)

        previous, second = pairs.contexts
        inner = previous < boundary  # sorted, so the start's contexts come last
        pair_nodes = trie.add(
            single_nodes[previous[inner]], boundary + 1 + second[inner], pairs.keep[inner]
        )
        inner = pairs.context < len(pair_nodes)
        trie.add(pair_nodes[pairs.context[inner]], pairs.outcome[inner], add=pairs.add[inner])
        trie.pack(2 * (boundary + 1))
        return trie

    def store(self, record: ModelRecord) -> None:
        record.arrays["transitions.base"] = self.base
        for name, level in (("singles", self.singles), ("pairs", self.pairs)):
            for index, column in enumerate(level.contexts):
                record.put_integers(f"{name}.context{index}", column)
            record.put_integers(f"{name}.context", level.context)
            record.put_integers(f"{name}.outcome", level.outcome)
            record.arrays[f"{name}.keep"], record.arrays[f"{name}.add"] = level.keep, level.add

    @classmethod
    def restore(cls, record: ModelRecord, tag_count: int, has_end: bool) -> "Transitions":
        def level(name: str, context_length: int) -> Level:
            keep, add = (record.floats(f"{name}.{part}", high=2) for part in ("keep", "add"))
            contexts = [
                record.integers(f"{name}.context{index}", length=len(keep), below=tag_count + 1)
                for index in range(context_length)
            ]
            context = record.integers(f"{name}.context", length=len(add), below=len(keep))
            outcome = record.integers(f"{name}.outcome", length=len(add), below=tag_count + 1)
            in_order = strictly_sorted(*contexts) and strictly_sorted(context, outcome)
            require(in_order, "its transitions are out of order")
            return Level(contexts, keep, context, outcome, add)

        base = record.floats("transitions.base", length=tag_count + 1, high=2)
        return cls(base, level("singles", 1), level("pairs", 2), has_end)


def textbook_transitions(
    trigrams: Trigrams, tag_count: int, order: int, method: str, k: float, has_end: bool
) -> Transitions:
    """`method` is one of SMOOTHINGS."""
    if not has_end:
        trigrams = trigrams.where(trigrams.tag < tag_count)
    events = [trigrams.events(length) for length in range(1, order + 1)]
    levels = [Level.empty(1), Level.empty(2)]
    if method == "interpolated":
        unigrams = sums(trigrams.tag, trigrams.count, tag_count + 1)
        base = unigrams / unigrams.sum()
        weights = deleted_interpolation(unigrams, events)
        # Nested, the levels give the usual sum of weighted relative frequencies.
        for index, share in enumerate(weights[1:] / np.cumsum(weights)[1:]):
            levels[index] = interpolated(events[index], share)
    else:
        outcomes, k = tag_count + has_end, k if method == "add-k" else 0
        base = np.zeros(tag_count + 1)
        base[:outcomes] = 1 / outcomes if k else 0
        levels[order - 1] = with_pseudo_counts(events[-1], k * outcomes)
    return Transitions(base, levels[0], levels[1], has_end)


def witten_bell_transitions(trigrams: Trigrams, tag_count: int) -> Transitions:
    everywhere = Events.count_rows([np.zeros_like(trigrams.tag)], trigrams.tag, trigrams.count)
    uniform = np.full(tag_count + 1, 1 / (tag_count + 1))
    base = witten_bell(everywhere).apply((0,), uniform)
    singles, pairs = (witten_bell(trigrams.events(order)) for order in (1, 2))
    return Transitions(base, singles, pairs, has_end=True)
