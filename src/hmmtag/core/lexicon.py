"""The forms and tags that a model knows, and how often they went together."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hmmtag.core.archive import ModelRecord, require
from hmmtag.core.arrays import Floats, Ints, group, row_starts, strictly_sorted, sums
from hmmtag.core.block import Block, as_words
from hmmtag.core.counts import Counts
from hmmtag.core.index import Index
from hmmtag.core.limits import MAX_TAGS
from hmmtag.core.spelling import Spelling, TaggingSpelling
from hmmtag.errors import DataError, shown

Allowed = dict[str, tuple[int, ...]]  # a user's lexicon: respelled word -> its only tags' ids


@dataclass(frozen=True, eq=False)
class Lexicon:
    """One entry for each form and tag that went together, sorted by form and then by tag."""

    forms: Sequence[str]
    tags: tuple[str, ...]  # sorted, which is the order that breaks ties
    form: Ints
    tag: Ints
    count: Floats  # for a hand-written model, the emission probability
    respells: bool = True  # false where forms are arbitrary symbols

    @classmethod
    def from_counts(cls, counts: Counts) -> "Lexicon":
        """`counts` must be respelled."""
        _, form, _, _, tag = counts.columns
        is_word = tag < len(counts.tags)
        entries = group(form[is_word], tag[is_word])
        form, tag = entries.keys
        return cls(
            counts.forms, tuple(counts.tags), form, tag, entries.total(counts.count[is_word])
        )

    @cached_property
    def _own_spelling(self) -> Spelling | None:
        return Spelling.of_model(self.forms) if self.respells else None

    @cached_property
    def spelling(self) -> Spelling | None:
        """For a `Block`."""
        own = self._own_spelling
        return own and TaggingSpelling(own.directed_quotes, self.forms)

    @cached_property
    def form_ids(self) -> dict[str, int]:
        return {form: index for index, form in enumerate(self.forms)}

    @cached_property
    def tag_ids(self) -> dict[str, int]:
        return {tag: index for index, tag in enumerate(self.tags)}

    @cached_property
    def starts(self) -> Ints:
        """[forms + 1] where each form's entries begin."""
        return row_starts(self.form, len(self.forms))

    @cached_property
    def form_totals(self) -> Floats:
        return sums(self.form, self.count, len(self.forms))

    @cached_property
    def tag_totals(self) -> Floats:
        return sums(self.tag, self.count, len(self.tags))

    @property
    def emissions(self) -> Floats:
        """P(form | tag) for each entry, by relative frequency."""
        return self.count / self.tag_totals[self.tag]

    @cached_property
    def commonest_tags(self) -> Ints:
        """[forms] each form's commonest tag. A tie goes to the tag that is commoner overall."""
        best = np.maximum.reduceat(self.count, self.starts[:-1])[self.form]
        by_rank = np.argsort(-self.tag_totals, kind="stable")
        ranks = np.where(self.count == best, np.argsort(by_rank)[self.tag], len(self.tags))
        return by_rank[np.minimum.reduceat(ranks, self.starts[:-1])]

    @cached_property
    def index(self) -> Index:
        """For compiled code: a form's fingerprint -> (its first entry, its number of entries)."""
        return Index(
            Block.of_words(self.forms).fingerprints(), self.starts[:-1], np.diff(self.starts)
        )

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
        found = self.form_ids.get(word)
        if found is None and self._own_spelling:
            return self.form_ids.get(self._own_spelling.of_sentence([word])[0])
        return found

    def tag_counts(self, word: str) -> dict[str, float]:
        """How often a word had each tag; empty for an unknown word."""
        form = self.find(word)
        entries = range(0) if form is None else range(self.starts[form], self.starts[form + 1])
        return {self.tags[self.tag[entry]]: float(self.count[entry]) for entry in entries}

    def store(self, record: ModelRecord) -> None:
        record.put_strings("forms", self.forms)
        record.put_strings("tags", self.tags)
        record.put_integers("lexicon.respells", [self.respells])
        record.put_integers("lexicon.sizes", np.diff(self.starts))
        record.put_integers("lexicon.tag", self.tag)
        record.put_counts("lexicon.count", self.count)

    @classmethod
    def restore(cls, record: ModelRecord) -> "Lexicon":
        forms, tags = record.strings("forms"), record.strings("tags")
        require(forms and 0 < len(tags) <= MAX_TAGS, "it has no words, or too few or many tags")
        require(tags == sorted(set(tags)), "its tags are out of order")
        sizes = record.integers("lexicon.sizes", length=len(forms), low=1, below=len(tags) + 1)
        tag = record.integers("lexicon.tag", length=int(sizes.sum()), below=len(tags))
        form = np.repeat(np.arange(len(forms), dtype=np.int64), sizes)
        require(strictly_sorted(form, tag), "its lexicon is out of order")
        count = record.counts("lexicon.count", len(tag), low=1e-300)
        respells = bool(record.integers("lexicon.respells", length=1)[0])
        return cls(forms, tuple(tags), form, tag, count, respells)
