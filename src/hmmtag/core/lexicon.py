"""The forms and tags that a model knows, and how often they went together."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from hmmtag.core.arrays import Floats, Ids, Ints, SparseRows, group, sums
from hmmtag.core.block import as_words
from hmmtag.core.counts import Counts
from hmmtag.core.frozen import frozen
from hmmtag.core.limits import MAX_TAGS
from hmmtag.core.record import ModelRecord, require
from hmmtag.core.spelling import Spelling, TaggingSpelling
from hmmtag.core.tag_counts import commonest
from hmmtag.core.vocabulary import Vocabulary
from hmmtag.errors import DataError, shown

Allowed = dict[str, tuple[int, ...]]  # a user's lexicon: respelled word -> its only tags' ids


@frozen
class Lexicon:
    """One entry for each form and tag that went together, sorted by form and then by tag."""

    forms: Sequence[str]
    tags: tuple[str, ...]  # sorted, which is the order that breaks ties
    entries: SparseRows  # form > tag
    count: Floats  # for a hand-written model, the emission probability
    respells: bool = True  # false where forms are arbitrary symbols

    @classmethod
    def of(
        cls,
        forms: Sequence[str],
        tags: Sequence[str],
        entries: Sequence[Ints],
        count: Floats,
        respells: bool = True,
    ) -> "Lexicon":
        """`entries` has each one's form, and each one's tag."""
        rows = SparseRows.of(entries[0], entries[1], len(forms))
        return cls(forms, tuple(tags), rows, count, respells)

    @classmethod
    def from_counts(cls, counts: Counts) -> "Lexicon":
        """`counts` must be respelled."""
        _, form, _, _, tag = counts.columns
        is_word = tag < len(counts.tags)
        entries = group(form[is_word], tag[is_word])
        return cls.of(counts.forms, counts.tags, entries.keys, entries.total(counts.count[is_word]))

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return self.forms if isinstance(self.forms, Vocabulary) else Vocabulary.of(self.forms)

    @cached_property
    def _own_spelling(self) -> Spelling | None:
        return Spelling.of_model(self.forms) if self.respells else None

    @cached_property
    def spelling(self) -> Spelling | None:
        """For a `Block`."""
        own = self._own_spelling
        return own and TaggingSpelling(own.directed_quotes, self.vocabulary)

    @cached_property
    def tag_ids(self) -> dict[str, int]:
        return {tag: index for index, tag in enumerate(self.tags)}

    @cached_property
    def tag_totals(self) -> Floats:
        return np.bincount(self.entries.labels, self.count, len(self.tags)).astype(np.float64)

    @cached_property
    def commonest_tags(self) -> Ids:
        """[forms] each form's commonest tag. A tie goes to the tag that is commoner overall."""
        return commonest(self.entries, self.count, self.tag_totals)

    # Wide columns, for training and adapting. The default method tags without them.

    @cached_property
    def form_ids(self) -> dict[str, int]:
        return {form: index for index, form in enumerate(self.forms)}

    @cached_property
    def form(self) -> Ints:
        return self.entries.row_of_entry

    @cached_property
    def tag(self) -> Ints:
        return self.entries.labels.astype(np.int64)

    @cached_property
    def starts(self) -> Ints:
        """[forms + 1] where each form's entries begin."""
        return self.entries.starts.astype(np.int64)

    @cached_property
    def form_totals(self) -> Floats:
        return sums(self.form, self.count, len(self.forms))

    @property
    def emissions(self) -> Floats:
        """P(form | tag) for each entry, by relative frequency."""
        return self.count / self.tag_totals[self.tag]

    def entries_of(self, form: Ints, tag: Ints) -> Ints:
        """For forms with tags that they were seen with."""
        width = len(self.tags)
        return np.searchsorted(self.form * width + self.tag, form * width + tag)

    def spell(self, word: str) -> str:
        return self._own_spelling.of_word(word) if self._own_spelling else word

    def spell_sentence(self, sentence: Iterable[str]) -> Sequence[str]:
        """A sentence, checked, in the spelling of the forms."""
        words = as_words(sentence)
        return self._own_spelling.of_sentence(words) if self._own_spelling else words

    def tag_id(self, tag: str, context: str) -> int:
        """`context` says, in an error, where the tag was met."""
        if not isinstance(tag, str):
            raise TypeError(f"a tag must be a string, not {type(tag).__name__}")
        if tag not in self.tag_ids:
            listed = " ".join(self.tags[:60]) + (" ..." if len(self.tags) > 60 else "")
            raise DataError(
                f"the model has no tag {shown(tag)} ({context}). Its tags are: {listed}"
            )
        return self.tag_ids[tag]

    def find(self, word: str) -> int | None:
        """A word's form id, however it is spelled."""
        found = self.vocabulary.find(word)
        if found is None and self._own_spelling:
            return self.vocabulary.find(self._own_spelling.of_sentence([word])[0])
        return found

    def tag_counts(self, word: str) -> dict[str, float]:
        """How often a word had each tag; empty for an unknown word."""
        form, rows = self.find(word), self.entries
        entries = range(0) if form is None else range(rows.starts[form], rows.starts[form + 1])
        return {self.tags[rows.labels[entry]]: float(self.count[entry]) for entry in entries}

    def store(self, record: ModelRecord) -> None:
        self.vocabulary.store(record)
        record.put_strings("tags", self.tags)
        record.put_integers("lexicon.respells", [self.respells])
        record.put_integers("lexicon.sizes", self.entries.sizes)
        record.put_integers("lexicon.tag", self.entries.labels)
        record.put_counts("lexicon.count", self.count)

    @classmethod
    def restore(cls, record: ModelRecord) -> "Lexicon":
        forms, tags = Vocabulary.restore(record), record.strings("tags")
        require(0 < len(tags) <= MAX_TAGS, "it has too few or too many tags")
        require(tags == sorted(set(tags)), "its tags are out of order")
        sizes = record.numbers("lexicon.sizes", np.intc, len(forms), 1, len(tags))
        total = int(sizes.sum(dtype=np.int64))
        tag = record.numbers("lexicon.tag", np.intc, total, 0, len(tags) - 1)
        entries = SparseRows.of_sizes(sizes, tag)
        require(entries.are_sorted(), "its lexicon is out of order")
        count = record.counts("lexicon.count", total, low=1e-300)
        respells = bool(record.integers("lexicon.respells", length=1)[0])
        return cls(forms, tuple(tags), entries, count, respells)
