"""The default model's view of the previous word: its counts, and the tables smoothed from them.

Words here are without case. `w1` is the word before `w`; `t1` and `t2` are the tags before `t`.
"""

from dataclasses import dataclass

import numpy as np

from hmmtag.model.arrays import Floats, Ints, group, row_starts, strictly_sorted
from hmmtag.model.batch import fold
from hmmtag.model.counts import Counts
from hmmtag.model.file import ModelRecord, require
from hmmtag.model.index import Trie
from hmmtag.model.lexicon import Lexicon
from hmmtag.model.smoothing import Events, witten_bell
from hmmtag.model.transitions import Trigrams, witten_bell_transitions
from hmmtag.model.trie import ROOT, TrieBuilder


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

    steps: Table  # w1, t1, t2, t
    emissions: Table  # w1, t1, t, w

    @classmethod
    def from_counts(cls, counts: Counts, word_of_form: Ints) -> "ContextCounts":
        previous_form, form, second_previous, previous, tag = counts.columns
        word_of = np.append(word_of_form, word_of_form.max() + 1)
        previous_word, is_word = word_of[previous_form], tag < len(counts.tags)
        emitted = [column[is_word] for column in (previous_word, previous, tag, word_of[form])]
        return cls(
            Table.count_rows([previous_word, previous, second_previous, tag], counts.count),
            Table.count_rows(emitted, counts.count[is_word]),
        )

    def trigrams(self) -> Trigrams:
        _, previous, second, tag = self.steps.columns
        return Trigrams.count_rows(previous, second, tag, self.steps.count)

    def store(self, record: ModelRecord) -> None:
        self.steps.store(record, "steps")
        self.emissions.store(record, "emissions")

    @classmethod
    def restore(cls, record: ModelRecord, word_count: int, tag_count: int) -> "ContextCounts":
        words, tags = word_count + 1, tag_count + 1
        return cls(
            Table.restore(record, "steps", [words, tags, tags, tags]),
            Table.restore(record, "emissions", [words, tags, tag_count, word_count]),
        )


@dataclass(frozen=True)
class ContextTables:
    """What context_scorer.pyx reads. Both tries are chains, as chain.pxd describes.

    Emissions are smoothed as transitions are, and kept as ratios to P(w | t). Their numbers ride
    in the spare fields of nodes that a transition visits anyway:

        tags:   t1 > t               keep of the emission context (t1, t)
        words:  w                    its two commonest tags, which only steer prefetching
                w1 > t1 > t          keep of the emission context (w1, t1, t)
                w > t > second t1    add for w in the context (t1, t)
        pairs                        add for w in the context (w1, t1, t)
    """

    base: Floats
    tags: Trie
    words: Trie
    pair_words: list[Ints]  # [word pairs] w1, w
    pair_starts: Ints  # [word pairs + 1] into the next two
    pair_tags: Ints  # t1 * (tags + 1) + t, rising within a pair
    pair_add: Floats

    @classmethod
    def smooth(cls, counts: ContextCounts, words: Lexicon) -> "ContextTables":
        tag_count, word_count = len(words.tags), len(words.forms)
        width = tag_count + 1
        previous_word, previous, second, tag = counts.steps.columns
        count = counts.steps.count
        after_word = witten_bell(Events.count_rows([previous_word, previous], tag, count))
        in_pair = Events.count_rows([previous_word, previous, second], tag, count)
        after_pair = witten_bell(in_pair)
        transitions = witten_bell_transitions(counts.trigrams(), tag_count)

        # The contexts (w1, t1, t2) of transitions are also the emissions (w, t, t1) one step back.
        word, own_tag, tag_before = in_pair.contexts
        word_entry = group(word, own_tag)
        per_tag = np.bincount(word_entry.keys[1], word_entry.total(in_pair.totals), width)
        inverse_emission = per_tag[word_entry.keys[1]] / word_entry.total(in_pair.totals)
        by_tags = Events.count_rows([tag_before, own_tag], word, in_pair.totals)
        after_tag = witten_bell(by_tags)
        tag_keep = _Lookup(after_tag.contexts, width, after_tag.keep, 1)

        emitted = counts.emissions.columns
        by_word = witten_bell(Events.count_rows(emitted[:3], emitted[3], counts.emissions.count))
        word_keep = _Lookup(by_word.contexts, width, by_word.keep, 1)
        pair_add = by_word.add * _Lookup(word_entry.keys, width, inverse_emission, 0)(
            emitted[3], emitted[2]
        )
        order = np.argsort(emitted[0] * (word_count + 1) + emitted[3], kind="stable")
        order = order[emitted[0][order] < word_count]
        pairs = group(emitted[0][order], emitted[3][order])

        trie = TrieBuilder()
        likely = [np.append(words.tags_at_rank(rank), tag_count) for rank in (0, 1)]
        word_nodes = trie.add(ROOT, np.arange(word_count + 1), *likely)
        owner, label = after_word.contexts
        single_nodes = trie.add(word_nodes[owner], label, after_word.keep)
        outcomes = after_word.outcome
        spare = word_keep(owner[after_word.context], label[after_word.context], outcomes)
        trie.add(single_nodes[after_word.context], outcomes, spare, after_word.add)
        spare = after_tag.add[by_tags.entry_of_row] * inverse_emission[word_entry.of_row]
        pair_nodes = trie.add(
            single_nodes[word_entry.of_row], width + tag_before, after_pair.keep, spare
        )
        trie.add(pair_nodes[after_pair.context], after_pair.outcome, add=after_pair.add)
        return cls(
            transitions.base,
            transitions.compile(tag_keep),
            trie.build(max(2 * width, word_count + 1)),
            pairs.keys,
            row_starts(pairs.of_row, len(pairs.keys[0])),
            (emitted[1] * width + emitted[2])[order],
            pair_add[order],
        )


class _Lookup:
    """Values by sorted keys, all of whose columns but the first are below `width`."""

    def __init__(self, keys: list[Ints], width: int, values: Floats, default: float) -> None:
        self._width, self._default = width, default
        self._keys, self._values = self._joined(keys), values

    def __call__(self, *columns: Ints) -> Floats:
        wanted = self._joined(list(columns))
        places = np.minimum(np.searchsorted(self._keys, wanted), len(self._keys) - 1)
        return np.where(self._keys[places] == wanted, self._values[places], self._default)

    def _joined(self, columns: list[Ints]) -> Ints:
        key = columns[0]
        for column in columns[1:]:
            key = key * self._width + column
        return key
