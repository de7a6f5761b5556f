"""The matches in a block: their words' values, and their contexts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ints
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.search.phrases import Roles, either

Tokens = Sequence[tuple[str, bool]]  # of another block: each, and whether a space is before it


class Key(NamedTuple):
    """What matches are counted by: a column, of the whole match or of a label's words."""

    column: str
    label: str | None = None


@dataclass
class Matches:
    block: Block
    columns: Mapping[str, Any]  # the block's, by name
    firsts: Ints  # [matches] into the block's words
    ends: Ints
    labels: Mapping[str, NDArray[np.bool_]]  # [words] whether each has the label
    roles: Roles
    are_phrases: bool  # the pattern has noun-phrase
    # For a context that runs on: the end of the same text before the block, and its start after.
    before: Tokens = ()
    after: Tokens = ()

    def __len__(self) -> int:
        return len(self.firsts)

    @cached_property
    def sentences(self) -> Ints:
        return self.block.sentence_of_word[self.firsts]

    @property
    def rows(self) -> Ints:
        return self.block.of_each_sentence("row")[self.sentences]

    @property
    def lemmas(self) -> Strings | None:
        """[matches] the lemmas of each one's words, with spaces between."""
        if "lemma" not in self.columns:
            return None
        lemmas: Strings = self.columns["lemma"]
        return lemmas.joined(" ").runs(self.firsts, self.ends)

    def values(self, key: Key) -> Strings | Labels:
        """[matches] the values of some words, with spaces between, but not around a hyphen.

        A phrase's lemma keeps the words that people would not reduce, as in United States.
        """
        words, bounds = self._words(key.label)
        column = self.block.forms if key.column == "word" else self.columns[key.column]
        sizes = np.diff(bounds)
        is_phrase = self.are_phrases and key == Key("lemma")
        if (sizes == 1).all() and not is_phrase:
            single: Strings | Labels = column.take(words)
            return single
        if isinstance(column, Labels):
            return column.take(words).as_strings().joined(" ").runs(bounds[:-1], bounds[1:])
        own: Strings = column.take(words)
        if key.column == "lemma":
            own = self._as_a_phrase(own, words, np.repeat(sizes > 1, sizes) | is_phrase)
        is_tight = self.roles.is_joined[words] & (np.diff(words, prepend=-2) == 1)
        return own.joined(" ", ~is_tight).runs(bounds[:-1], bounds[1:])

    def _as_a_phrase(self, lemmas: Strings, words: Ints, in_phrase: NDArray[np.bool_]) -> Strings:
        forms, is_name = self.block.forms.take(words), self.roles.is_name[words]
        lemmas = either(is_name & in_phrase, forms, lemmas)
        if not self.are_phrases:
            return lemmas
        is_kept = self.roles.is_shown_as_written[words] & ~is_name
        pairs = zip(
            *(own.take(np.flatnonzero(is_kept)).tolist() for own in (forms, lemmas)), strict=True
        )
        # The lemma shows whether a capital belongs to the word, or only starts its sentence.
        kept = [form.lower() if lemma.islower() and form[1:] else form for form, lemma in pairs]
        return either(is_kept, Strings.of([*kept, ""]).take(np.cumsum(is_kept) - 1), lemmas)

    def _words(self, label: str | None) -> tuple[Ints, Ints]:
        """The words of all the matches, or those with a label; and [matches + 1] where each
        match's begin among them."""
        if label is not None:
            words = np.flatnonzero(self.labels[label])
            return words, np.append(words.searchsorted(self.firsts), len(words))
        sizes = self.ends - self.firsts
        bounds = np.append(0, np.cumsum(sizes))
        return np.arange(bounds[-1]) + np.repeat(self.firsts - bounds[:-1], sizes), bounds

    def in_context(self, words: int, runs_on: bool) -> tuple[Strings, Strings, Strings]:
        """Left, match and right, as written but with single spaces. A context stays within its
        sentence, or if it `runs_on`, within its text.

        They are spans of one text. A multiword token is never cut, and counts as one word.
        """
        tokens, is_spaced, before = self._tokens
        if self.before or self.after:
            own = zip(tokens.tolist(), is_spaced.tolist(), strict=True)
            texts, spaces = zip(*self.before, *own, *self.after, strict=True)
            tokens, is_spaced = Strings.of(texts), np.array(spaces)
        tokens, before = tokens.joined(" ", is_spaced), before + len(self.before)
        firsts, ends = before[self.firsts + 1] - 1, before[self.ends]
        limits, first, last = before[self.block.first_words], self.sentences, self.sentences + 1
        if runs_on:
            rows = self.block.of_each_sentence("row")
            first, last = rows.searchsorted(self.rows), rows.searchsorted(self.rows, "right")
            limits[[0, -1]] = 0, len(tokens)
        return (
            tokens.runs(np.maximum(firsts - words, limits[first]), firsts),
            tokens.runs(firsts, ends),
            tokens.runs(ends, np.minimum(ends + words, limits[last])),
        )

    def edge(self, count: int, at_end: bool) -> Tokens:
        """Up to so many tokens from the start of the block's first text, or the end of its last."""
        tokens, is_spaced, before = self._tokens
        rows = self.block.of_each_sentence("row")
        row = rows[-1 if at_end else 0]
        first, end = before[self.block.first_words[rows.searchsorted([row, row + 1])]].tolist()
        own = (
            slice(max(first, end - count), end) if at_end else slice(first, min(first + count, end))
        )
        return [*zip(tokens.take(own).tolist(), is_spaced[own].tolist(), strict=True)]

    @cached_property
    def _tokens(self) -> tuple[Strings, NDArray[np.bool_], Ints]:
        """The tokens; whether a space is before each; and [words + 1] how many start earlier."""
        block = self.block
        block.locate()
        starts_token = block.of_each_word("parts") > 0
        first_words = np.flatnonzero(starts_token)
        tokens = block.surfaces.take(first_words)
        opens_sentence = np.diff(block.sentence_of_word[first_words], prepend=-1) > 0
        is_spaced = (tokens.starts != np.roll(tokens.ends, 1)) | opens_sentence
        return tokens, is_spaced, np.append(0, np.cumsum(starts_token))
