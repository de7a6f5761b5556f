"""From counts of words in context to `Contexts`: Witten-Bell smoothing, and dropping rare events.

A context that was seen with u distinct outcomes leaves novelty * u to the distribution below. The
count of a dropped event is left to it too, so every distribution still sums to 1.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hmmtag.core.arrays import Floats, Ints, SparseRows, group, sums
from hmmtag.core.counts import Counts
from hmmtag.models.contextual.parameters import Contexts
from hmmtag.models.contextual.tuning import Tuning
from hmmtag.models.contextual.words import Words
from hmmtag.models.markov.transitions import Trigrams


@dataclass(frozen=True)
class Table:
    """Counts of rows of ids."""

    columns: list[Ints]
    count: Floats

    def summed(self) -> "Table":
        """With distinct, sorted rows."""
        rows = group(*self.columns)
        return Table(rows.keys, rows.total(self.count))

    def where(self, wanted: np.ndarray) -> "Table":
        return Table([column[wanted] for column in self.columns], self.count[wanted])


class Events(NamedTuple):
    """The ids one past the last word and the last tag stand for the edge of the sentence."""

    trigrams: Trigrams
    steps: Table  # w1, t1, t2, t
    emissions: Table  # w1, t1, t, w

    @classmethod
    def of(cls, counts: Counts, words: Words) -> "Events":
        previous_form, form, second_previous, previous, tag = counts.columns
        word_of = np.append(words.of_form, len(words.lexicon.forms))
        previous_word = word_of[previous_form]
        emissions = Table([previous_word, previous, tag, word_of[form]], counts.count)
        return cls(
            Trigrams.count_rows(previous, second_previous, tag, counts.count),
            Table([previous_word, previous, second_previous, tag], counts.count).summed(),
            emissions.where(tag < len(counts.tags)).summed(),
        )


def smooth(events: Events, words: Words, tuning: Tuning) -> Contexts:
    use_count, width = len(words.lexicon.tag), len(words.lexicon.tags) + 1

    steps = events.steps.where(events.steps.columns[1] < width - 1)  # a first word has no w1
    word, previous, second, tag = steps.columns
    use = words.lexicon.entries_of(word, previous)
    after, after_rest = _kept(
        Table([use, tag], steps.count).summed(), use_count, tuning.after_novelty
    )
    history = group(use, second)
    onward, history_rest = _kept(
        Table([history.of_row, tag], steps.count),
        len(history.keys[0]),
        tuning.history_novelty,
        tuning.min_count,
    )
    used, onward_row = np.unique(onward.columns[0], return_inverse=True)

    previous_word, previous, tag, word = events.emissions.columns
    use, count = words.lexicon.entries_of(word, tag), events.emissions.count
    tag_pair = group(previous, tag)
    before, tag_pair_rest = _kept(
        Table([tag_pair.of_row, use], count).summed(), len(tag_pair.keys[0]), tuning.before_novelty
    )
    tag_pair_total = tag_pair.total(count) + tag_pair_rest
    before = Table([before.columns[1], tag_pair.keys[0][before.columns[0]]], before.count).summed()

    inner = previous < width - 1
    step = words.lexicon.entries_of(previous_word[inner], previous[inner]) * width + tag[inner]
    steps_seen = after.columns[0] * width + after.columns[1]
    pairs = Table([np.searchsorted(steps_seen, step), use[inner]], count[inner])
    pairs, pair_rest = _kept(pairs, len(steps_seen), tuning.pair_novelty, tuning.min_count)

    return Contexts(
        events.trigrams,
        SparseRows.of(after.columns[0], after.columns[1], use_count),
        after.count,
        after_rest,
        SparseRows.of(history.keys[0][used], history.keys[1][used], use_count),
        history_rest[used],
        SparseRows.of(onward_row, onward.columns[1], len(used)),
        onward.count,
        SparseRows.of(before.columns[0], before.columns[1], use_count),
        before.count,
        SparseRows.of(tag_pair.keys[0], tag_pair.keys[1], width),
        tag_pair_total,
        tag_pair_rest,
        SparseRows.of(pairs.columns[0], pairs.columns[1], len(steps_seen)),
        pairs.count,
        pair_rest,
    )


def _kept(
    events: Table, contexts: int, novelty: float, min_count: float = 0
) -> tuple[Table, Floats]:
    """Of (context, outcome) events: those that are kept, and each context's rest."""
    context, kept = events.columns[0], events.count >= min_count
    rest = sums(context, novelty + events.count * ~kept, contexts)
    # With nothing kept, any rest means the same, and 1 packs best.
    rest[np.bincount(context[kept], minlength=contexts) == 0] = 1
    return events.where(kept), rest
