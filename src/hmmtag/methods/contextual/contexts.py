"""The default model's view of the previous word: its counts, and the tables smoothed from them.

Words here are without case. `w1` is the word before `w`; `t1` and `t2` are the tags before `t`.
"""

from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from hmmtag.archive import ModelRecord, require
from hmmtag.estimation.smoothing import Events, Level, witten_bell
from hmmtag.markov.transitions import Trigrams, witten_bell_transitions
from hmmtag.structures.arrays import Floats, Ints, group, row_starts, strictly_sorted, sums
from hmmtag.structures.trie import ROOT, Trie
from hmmtag.structures.trie_builder import TrieBuilder
from hmmtag.words.batch import fold
from hmmtag.words.counts import Counts
from hmmtag.words.lexicon import Lexicon


def fold_forms(forms: list[str]) -> tuple[list[str], Ints]:
    """The sorted words of some forms, and each form's word."""
    folded = [fold(form) for form in forms]
    words = sorted(set(folded))
    ids = {word: index for index, word in enumerate(words)}
    return words, np.array([ids[word] for word in folded], dtype=np.int64)


def word_lexicon(forms: Lexicon, words: list[str], word_of_form: Ints) -> Lexicon:
    entries = group(word_of_form[forms.form], forms.tag)
    word, tag = entries.keys
    return Lexicon(words, forms.tags, word, tag, entries.total(forms.count))


@dataclass(frozen=True)
class Table:
    """Counts of distinct, sorted rows of ids. The first column is a word."""

    columns: list[Ints]
    count: Floats

    @classmethod
    def count_rows(cls, columns: list[Ints], count: Floats) -> "Table":
        rows = group(*columns)
        return cls(rows.keys, rows.total(count))

    def store(self, record: ModelRecord, name: str) -> None:
        record.put_integers(f"{name}.0", np.diff(self.columns[0], prepend=0))
        for index, column in enumerate(self.columns[1:], 1):
            record.put_integers(f"{name}.{index}", column)
        record.put_integers(f"{name}.count", self.count)

    @classmethod
    def restore(cls, record: ModelRecord, name: str, sizes: list[int]) -> "Table":
        count = record.floats(f"{name}.count", low=1)
        columns = [
            record.integers(f"{name}.{index}", length=len(count), below=size)
            for index, size in enumerate(sizes)
        ]
        columns[0] = np.cumsum(columns[0])
        require(len(count) and columns[0][-1] < sizes[0], f"{name} is out of range")
        require(strictly_sorted(*columns), f"{name} is out of order")
        return cls(columns, count)


@dataclass(frozen=True)
class ContextCounts:
    """The ids one past the last word and the last tag stand for the edge of the sentence."""

    trigrams: Trigrams  # the sum of `steps` over words; stored too, as loading is then quicker
    steps: Table  # w1, t1, t2, t
    emissions: Table  # w1, t1, t, w

    @classmethod
    def from_counts(cls, counts: Counts, word_of_form: Ints) -> "ContextCounts":
        previous_form, form, second_previous, previous, tag = counts.columns
        word_of = np.append(word_of_form, word_of_form.max() + 1)
        previous_word, is_word = word_of[previous_form], tag < len(counts.tags)
        emitted = [column[is_word] for column in (previous_word, previous, tag, word_of[form])]
        return cls(
            Trigrams.count_rows(previous, second_previous, tag, counts.count),
            Table.count_rows([previous_word, previous, second_previous, tag], counts.count),
            Table.count_rows(emitted, counts.count[is_word]),
        )

    def store(self, record: ModelRecord) -> None:
        self.trigrams.store(record)
        self.steps.store(record, "steps")
        self.emissions.store(record, "emissions")

    @classmethod
    def restore(cls, record: ModelRecord, word_count: int, tag_count: int) -> "ContextCounts":
        words, tags = word_count + 1, tag_count + 1
        return cls(
            Trigrams.restore(record, tag_count),
            Table.restore(record, "steps", [words, tags, tags, tags]),
            Table.restore(record, "emissions", [words, tags, tag_count, word_count]),
        )


@dataclass(frozen=True)
class ContextTables:
    """What scorer.pyx reads. Both tries are chains, as chain.pxd describes.

    Emissions are smoothed as transitions are. Their numbers ride in the spare fields of nodes that
    a transition visits anyway:

        tags:   t1 > t               keep of the emission context (t1, t)
        words:  w > t                1 / P(w | t)
                w1 > t1 > t          keep of the emission context (w1, t1, t)
                w > t > second t1    add for w in the context (t1, t)
        pairs                        add for w in the context (w1, t1, t)
    """

    base: Floats
    tags: Trie
    words: Trie
    likely_tags: Ints  # [words + 1, 2] the two commonest
    pair_words: list[Ints]  # [word pairs] w1, w
    pair_starts: Ints  # [word pairs + 1] into the next two
    pair_tags: Ints  # t1 * (tags + 1) + t, rising within a pair
    pair_add: Floats

    @classmethod
    def smooth(cls, counts: ContextCounts, words: Lexicon) -> "ContextTables":
        width, word_count = len(words.tags) + 1, len(words.forms)
        *context, tag = counts.steps.columns
        singles = Events.count_rows(context[:2], tag, counts.steps.count)
        pairs = Events.of_sorted(context, tag, counts.steps.count)
        after_single, after_pair = witten_bell(singles), witten_bell(pairs)

        # The contexts (w1, t1, t2) of transitions are also the emissions (w, t, t1) one step back.
        word, own_tag, tag_before = pairs.contexts
        by_tags = Events.count_rows([tag_before, own_tag], word, pairs.totals)
        from_tags = witten_bell(by_tags)
        *context, emitted = counts.emissions.columns
        from_word = witten_bell(Events.of_sorted(context, emitted, counts.emissions.count))

        trie, (owner, label) = TrieBuilder(), singles.contexts
        likely = [np.append(words.tags_at_rank(rank), width - 1) for rank in (0, 1)]
        word_nodes = trie.add(ROOT, np.arange(word_count + 1))
        inverse_emission = sums(label, singles.totals)[label] / singles.totals
        single_nodes = trie.add(word_nodes[owner], label, after_single.keep, inverse_emission)
        keep = _keep_at(
            from_word, width, owner[singles.context], label[singles.context], singles.outcome
        )
        trie.add(single_nodes[singles.context], singles.outcome, keep, after_single.add)
        pair_nodes = trie.add(
            single_nodes[group(word, own_tag).of_row],
            width + tag_before,
            after_pair.keep,
            from_tags.add[by_tags.entry_of_row],
        )
        trie.add(pair_nodes[pairs.context], pairs.outcome, add=after_pair.add)

        order = np.argsort(context[0] * word_count + emitted, kind="stable")
        order = order[: np.searchsorted(context[0], word_count)]  # a first word has no pair
        word_pairs = group(context[0][order], emitted[order])
        transitions = witten_bell_transitions(counts.trigrams, width - 1)
        return cls(
            transitions.base,
            transitions.compile(partial(_keep_at, from_tags, width)),
            trie.build(max(2 * width, word_count + 1)),
            np.column_stack(likely),
            word_pairs.keys,
            row_starts(word_pairs.of_row, len(word_pairs.keys[0])),
            (context[1] * width + context[2])[order],
            from_word.add[order],
        )


def _keep_at(level: Level, width: int, *contexts: Ints) -> Floats:
    """A level's `keep` for some contexts, all of whose columns but the first are below `width`."""
    known, wanted = (
        reduce(lambda key, column: key * width + column, columns)
        for columns in (level.contexts, contexts)
    )
    places = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
    return np.where(known[places] == wanted, level.keep[places], 1)
