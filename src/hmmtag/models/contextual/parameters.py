"""What the default model learns, and how that is stored.

A *form* is a word as it is written, and its *word* is the same without case. `w1` is the word
before `w`; `t1` and `t2` are the tags before `t`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hmmtag.core.archive import ModelRecord, require
from hmmtag.core.arrays import Floats, Ints, SparseRows, group
from hmmtag.core.classifier import Classifier
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.tokens import fold
from hmmtag.models.contextual.word_list import WordList
from hmmtag.models.markov.transitions import Trigrams

# The chance that a sentence without capitals has left some out. Models rely on it.
TYPED_LOWER = 0.5


class _Folded(Sequence[str]):
    """The words' spellings, made on demand: tagging needs none of them."""

    def __init__(self, forms: Sequence[str], form_of_word: Ints) -> None:
        self._forms, self._form_of_word = forms, form_of_word

    def __len__(self) -> int:
        return len(self._form_of_word)

    def __getitem__(self, word: Any) -> Any:
        return fold(self._forms[self._form_of_word[word]])


@dataclass(frozen=True)
class Words:
    """The forms of a lexicon without their case. An entry, a word with one tag, is a *use*."""

    lexicon: Lexicon
    of_form: Ints
    a_form: Ints  # [words] any one of each word's forms

    @classmethod
    def of(cls, forms: Lexicon) -> "Words":
        folded = [fold(form) for form in forms.forms]
        ids = {word: index for index, word in enumerate(sorted(set(folded)))}
        return cls._counted(forms, np.array([ids[word] for word in folded], dtype=np.int64))

    @classmethod
    def _counted(cls, forms: Lexicon, of_form: Ints) -> "Words":
        a_form = np.full(of_form.max() + 1, -1, dtype=np.int64)
        a_form[of_form] = np.arange(len(of_form), dtype=np.int64)
        require(a_form.min() >= 0, "a word has no form")
        entries = group(of_form[forms.form], forms.tag, in_runs=True)
        (word, tag), names = entries.keys, _Folded(forms.forms, a_form)
        return cls(
            Lexicon(names, forms.tags, word, tag, entries.total(forms.count)), of_form, a_form
        )

    def extended(self, forms: Lexicon) -> "Words":
        """For a lexicon that has gained forms at its end. The old words keep their ids."""
        ids = {fold(forms.forms[form]): word for word, form in enumerate(self.a_form.tolist())}
        more = [ids.setdefault(fold(form), len(ids)) for form in forms.forms[len(self.of_form) :]]
        return self._counted(forms, np.append(self.of_form, np.array(more, np.int64)))

    def store(self, record: ModelRecord) -> None:
        record.put_integers("word_steps", np.diff(self.of_form, prepend=0))

    @classmethod
    def restore(cls, record: ModelRecord, forms: Lexicon) -> "Words":
        size = len(forms.forms)
        if record.version == 1:
            return cls._counted(forms, record.integers("word_of_form", length=size, below=size))
        of_form = np.cumsum(record.integers("word_steps", length=size, low=-size, below=size))
        require(0 <= of_form.min() <= of_form.max() < size, "its words are out of range")
        return cls._counted(forms, of_form)


@dataclass(frozen=True)
class Contexts:
    """The counts of words in context. The id past the last tag is a sentence's edge.

    Every distribution has the form  p = (count + rest * p_lower) / (the context's counts + rest).
    """

    trigrams: Trigrams
    # P(t | t1, w1)
    after: SparseRows  # use (w1, t1) > t
    after_count: Floats
    after_rest: Floats  # [uses]
    # P(t | t2, t1, w1)
    histories: SparseRows  # use (w1, t1) > t2
    history_rest: Floats
    after_history: SparseRows  # entry of `histories` > t
    after_history_count: Floats
    # P(w | t1, t), filed under its outcome
    before: SparseRows  # use (w, t) > t1
    before_count: Floats
    tag_pairs: SparseRows  # t1 > t
    tag_pair_total: Floats  # the counts and the rest
    tag_pair_rest: Floats
    # P(w | w1, t1, t)
    pairs: SparseRows  # entry of `after` > use (w, t)
    pair_count: Floats
    pair_rest: Floats  # [entries of `after`]

    def store(self, record: ModelRecord) -> None:
        self.trigrams.store(record)
        for name, value in vars(self).items():
            if isinstance(value, SparseRows):
                record.put_rows(name, value)
            elif name != "trigrams":
                record.put_counts(name, value)

    @classmethod
    def restore(cls, record: ModelRecord, use_count: int, tag_count: int) -> "Contexts":
        width = tag_count + 1
        after = record.rows("after", use_count, width)
        histories = record.rows("histories", use_count, width)
        after_history = record.rows("after_history", len(histories), width)
        before = record.rows("before", use_count, width)
        tag_pairs = record.rows("tag_pairs", width, tag_count)
        pairs = record.rows("pairs", len(after), use_count)
        return cls(
            Trigrams.restore(record, tag_count),
            after,
            record.counts("after_count", len(after)),
            record.counts("after_rest", use_count),
            histories,
            record.counts("history_rest", len(histories)),
            after_history,
            record.counts("after_history_count", len(after_history)),
            before,
            record.counts("before_count", len(before)),
            tag_pairs,
            record.counts("tag_pair_total", len(tag_pairs)),
            record.counts("tag_pair_rest", len(tag_pairs)),
            pairs,
            record.counts("pair_count", len(pairs)),
            record.counts("pair_rest", len(after)),
        )


@dataclass(frozen=True)
class Capitals:
    """What training showed of the use of capitals."""

    opening_count: Floats  # [entries of the lexicon] a capitalised form's count as a first word
    lower_case_share: Floats  # [tags] of the tag's rare forms
    is_stressed: bool  # as in Tuning

    @property
    def lower_case_factors(self) -> Floats:
        """[tags] the chance of lower case, in a sentence without capitals."""
        return TYPED_LOWER + (1 - TYPED_LOWER) * self.lower_case_share


@dataclass(frozen=True)
class EmissionParameters:
    """What the model judges a word by, besides its counts. emissions.pyx has the formula."""

    cased: Classifier
    caseless: Classifier  # for where capitals say nothing
    word_list: WordList | None
    guess_weight: float  # as in Tuning
    guess_growth: float
    tag_factors: Floats  # [tags] 1 / count(tag), unless tuning favours some
    capitals: Capitals | None  # None in a model from format 1, which takes each form as it stands
    # [tags] the id that each had when the guessers were fitted, if tags have been added since
    tag_numbers: Ints | None = None

    def store(self, record: ModelRecord) -> None:
        self.cased.store(record, "guesser")
        self.caseless.store(record, "caseless_guesser")
        record.arrays["guess_weights"] = np.array([self.guess_weight, self.guess_growth], float)
        record.arrays["tag_factors"] = self.tag_factors
        if self.tag_numbers is not None:
            record.put_integers("tag_numbers", self.tag_numbers)
        if self.word_list:
            self.word_list.store(record)
        if self.capitals:
            record.put_counts("opening_count", self.capitals.opening_count)
            record.arrays["lower_case_share"] = self.capitals.lower_case_share
            record.put_integers("casing_is_stressed", [self.capitals.is_stressed])

    @classmethod
    def restore(cls, record: ModelRecord, lexicon: Lexicon) -> "EmissionParameters":
        tag_count, capitals, is_renumbered = len(lexicon.tags), None, "tag_numbers" in record.arrays
        weight, growth = record.floats("guess_weights", length=2, high=1e6).tolist()
        require(weight >= 1e-6, "its guesser has no weight")
        if "lower_case_share" in record.arrays:
            opening_count = record.counts("opening_count", len(lexicon.count), low=0)
            require((opening_count <= lexicon.count).all(), "opening_count is out of range")
            shares = record.floats("lower_case_share", length=tag_count, high=1)
            is_stressed = bool(record.integers("casing_is_stressed", length=1)[0])
            capitals = Capitals(opening_count, shares, is_stressed)
        return cls(
            Classifier.restore(record, "guesser", tag_count),
            Classifier.restore(record, "caseless_guesser", tag_count),
            WordList.restore(record),
            weight,
            growth,
            record.floats("tag_factors", length=tag_count, low=1e-30),
            capitals,
            record.integers("tag_numbers", length=tag_count) if is_renumbered else None,
        )
