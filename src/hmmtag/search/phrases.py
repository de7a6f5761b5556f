"""What `noun-phrase` means: which words may be its parts, and how it is spelled in a count.

Words that hyphens join, as in easy-to-use, are one *unit*. A phrase is some modifiers, a noun, and
in a language such as French the adjectives after it. Each of those is a whole unit.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Floats, Ints
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.io.tagsets import word_class

Mask = NDArray[np.bool_]

NOUNS = ("NOUN", "PROPN")
_HYPHENS = "-\N{HYPHEN}\N{NON-BREAKING HYPHEN}"
# In a Penn or Brown tag, or in features.
PAST_PARTICIPLE = re.compile(r"(?i:vbn)$|(?!.*Tense=Pres).*VerbForm=Part")
_FINITE = re.compile(r"(?i:vb[dzp])$|.*VerbForm=Fin")
_POSSESSIVE = re.compile(r"(?i:(prp|pp|wp)\$|pos)$|.*Poss=Yes")
_COMPARED = re.compile(r"(?i:jj[rst])$|.*Degree=(Cmp|Sup)")
_HYPHEN_TAG = re.compile("HYPH$")
_SIGNS_OF_AN_ADDRESS = "@", "://", r"www\."


def adjectives_follow(tags: Sequence[str], trigrams: Sequence[Ints], counts: Floats) -> bool:
    """Whether adjectives end a phrase after a noun more often than they stand before one.

    `trigrams` has three columns of tags, in the order of the text. Id `len(tags)` is no word.
    """
    classes = [*map(word_class, tags), None]
    noun, adjective = (np.isin(np.array(classes, str), own) for own in (NOUNS, "ADJ"))
    first, second, third = trigrams
    after = noun[first] & adjective[second] & ~noun[third] & ~adjective[third]
    return bool(counts[after].sum() > counts[adjective[second] & noun[third]].sum())


def adjectives_follow_in(block: Block, tags: Labels) -> bool:
    ids = np.insert(tags.ids.astype(np.int64), block.first_words, len(tags.names))
    return adjectives_follow(tags.names, (ids[:-2], ids[1:-1], ids[2:]), np.ones(len(ids) - 2))


class Roles:
    """Each property is [words]. A word has the roles of its unit."""

    def __init__(self, block: Block, columns: Mapping[str, Any], adjectives_follow: bool) -> None:
        self._block, self._adjectives_follow = block, adjectives_follow
        self._tags: Labels = columns["upos" if "upos" in columns else "tag"]
        self._finer = [columns[name] for name in ("tag", "xpos", "feats") if name in columns]

    @cached_property
    def is_joined(self) -> Mask:
        """To the word before it, in one unit."""
        block, forms = self._block, self._block.forms
        block.locate()
        starts, ends = (surfaces := block.surfaces).starts, surfaces.ends
        short = np.flatnonzero((forms.ends - forms.starts == 1) & ~self._opens & ~self._closes)
        hyphens = short[_each(forms.take(short).as_labels(), _HYPHENS.__contains__)]
        is_tight = (ends[hyphens - 1] == starts[hyphens]) & (ends[hyphens] == starts[hyphens + 1])
        if not block.is_raw:  # a corpus may not show its spacing
            is_tight |= self._matches(_HYPHEN_TAG)[hyphens]
        is_word = ~self._is("PUNCT") | (forms.ends - forms.starts > 3)
        hyphens = hyphens[is_tight & is_word[hyphens - 1] & is_word[hyphens + 1]]
        is_joined = np.zeros(block.word_count, np.bool_)
        is_joined[hyphens] = is_joined[hyphens + 1] = True
        return is_joined

    @cached_property
    def starts_unit(self) -> Mask:
        return ~self.is_joined

    @cached_property
    def ends_unit(self) -> Mask:
        return np.roll(self.starts_unit, -1)

    @cached_property
    def is_noun(self) -> Mask:
        """A unit that ends in a noun, or is one with a number or a particle: COVID-19, check-in."""
        noun, (first, last) = self._is(*NOUNS) & ~self._is_address, self._ends_of_unit
        is_noun: Mask = noun[last] | (
            noun[first] & self._is("NUM", "ADP", "ADV", "PART", "X")[last]
        )
        return is_noun

    @cached_property
    def is_modifier(self) -> Mask:
        """Any unit of several words may be one, unless it is a verb: double-checked the sums."""
        first, last = self._ends_of_unit
        is_compound = (first < last) & ~self._is_finite
        is_compound &= ~self._is("VERB", "AUX")[last] | (last - first > 2) | self._is_attribute
        is_single = self._is("ADJ", "NUM") & (first == last)
        is_modifier: Mask = self.is_noun | is_single | is_compound | self._is_attribute
        return is_modifier

    @cached_property
    def is_adjective_after(self) -> Mask:
        is_adjective: Mask = self._is("ADJ")[self._ends_of_unit[1]] & self._adjectives_follow
        return is_adjective

    @cached_property
    def _is_attribute(self) -> Mask:
        """A verb that may describe the noun after it, by the word before it and its adverbs. So
        "the running shoes" and "with fried rice" have one, and "has fried rice" has not."""
        first, last = self._ends_of_unit
        words = np.arange(len(first))
        # The nearest word before the unit that is no adverb, unless the sentence starts first.
        stop = np.maximum.accumulate(np.where(~self._is("ADV") | self._opens, words, 0))
        before = stop[first - 1]
        is_first = self._opens[first] | self._is("ADV")[before]
        in_phrase = (self._is("DET", "ADJ", "NUM") | self._matches(_POSSESSIVE))[before]
        # Penn tags call an auxiliary a verb, so with those alone no verb opens a phrase.
        verbs = ["VERB"] * ("VERB" in self._tags.names)
        may_open = self._is("ADP", "CCONJ", "SCONJ", "PUNCT", *verbs)[before] | is_first
        is_past = self._matches(PAST_PARTICIPLE)[last]
        is_verb = self._is("VERB")[last] & ~self._is_finite
        found: Mask = is_verb & (in_phrase & ~is_first | is_past & may_open)
        return found

    @cached_property
    def _is_finite(self) -> Mask:
        return self._matches(_FINITE)[self._ends_of_unit[1]]

    @cached_property
    def is_shown_as_written(self) -> Mask:
        """Its lemma would spoil a phrase: fry rice, well-know actor, United State, and
        good coffee for the best."""
        is_inner = ~self.ends_unit | self.is_joined & ~self._is(*NOUNS)
        return self.is_name | is_inner | self._is_attribute | self._matches(_COMPARED)

    @cached_property
    def is_name(self) -> Mask:
        return self._is("PROPN")

    @cached_property
    def _is_address(self) -> Mask:
        """A mention, a link or a mail address."""
        forms, text = self._block.forms, self._block.text
        found = np.zeros(len(forms), np.bool_)
        for sign in _SIGNS_OF_AN_ADDRESS:  # one at a time, as `re` finds a plain string quickly
            if len(marks := np.array([own.start() for own in re.finditer(sign, text)], int)):
                found |= marks.searchsorted(forms.starts) < marks.searchsorted(forms.ends)
        return found

    @cached_property
    def _ends_of_unit(self) -> tuple[Ints, Ints]:
        """Its first word and its last."""
        unit = np.cumsum(self.starts_unit) - 1
        return np.flatnonzero(self.starts_unit)[unit], np.flatnonzero(self.ends_unit)[unit]

    @cached_property
    def _opens(self) -> Mask:
        """Its sentence."""
        return np.diff(self._block.sentence_of_word, prepend=-1) > 0

    @cached_property
    def _closes(self) -> Mask:
        return np.roll(self._opens, -1)

    def _is(self, *classes: str) -> Mask:
        return _of_classes(self._tags.names, classes).take(self._tags.ids)

    def _matches(self, tag: re.Pattern[str]) -> Mask:
        found = np.zeros(self._block.word_count, np.bool_)
        for column in self._finer:
            if (matching := _matching(column.names, tag)).any():
                found |= matching.take(column.ids)
        return found


def _each(column: Labels, test: Callable[[str], bool]) -> Mask:
    return np.array([*map(test, column.names)], np.bool_)[column.ids]


@lru_cache(256)
def _of_classes(tags: tuple[str, ...], classes: tuple[str, ...]) -> Mask:
    return np.array([word_class(tag) in classes for tag in tags], np.bool_)


@lru_cache(256)
def _matching(tags: tuple[str, ...], pattern: re.Pattern[str]) -> Mask:
    return np.array([bool(pattern.match(tag)) for tag in tags], np.bool_)


def either(is_first: Mask, first: Strings, second: Strings) -> Strings:
    """Each string from the first column where `is_first`, and otherwise from the second."""
    shift = len(first.text)
    return Strings(
        first.text + second.text,
        np.where(is_first, first.starts, second.starts + shift),
        np.where(is_first, first.ends, second.ends + shift),
    )
