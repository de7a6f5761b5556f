"""What the default model learns, and how that is stored.

`w1` is the word before `w`; `t1` and `t2` are the tags before `t`.
"""

from dataclasses import fields

import numpy as np

from hmmtag.core.arrays import Floats, Ints, SparseRows
from hmmtag.core.classifier import Classifier
from hmmtag.core.frozen import frozen
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import ModelRecord, require
from hmmtag.models.contextual.features import FeatureFinder
from hmmtag.models.contextual.word_list import WordList
from hmmtag.models.contextual.words import Words
from hmmtag.models.lemmas.clues import LemmaClues
from hmmtag.models.markov.transitions import Trigrams

# The chance that a sentence without capitals has left some out. Models rely on it.
TYPED_LOWER = 0.5


@frozen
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

    def record(self) -> ModelRecord:
        """The narrow form in which a model keeps them, and from which `EdgeTables` are made."""
        self.trigrams.store(record := ModelRecord())
        for name, value in vars(self).items():
            if isinstance(value, SparseRows):
                record.put_rows(name, value)
            elif name != "trigrams":
                record.put_counts(name, value)
        return record

    @classmethod
    def record_in(cls, whole: ModelRecord) -> ModelRecord:
        return whole.only(*(field.name for field in fields(cls)))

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


@frozen
class Capitals:
    """What training showed of the use of capitals."""

    opening_count: Floats  # [entries of the lexicon] a capitalised form's count as a first word
    lower_case_share: Floats  # [tags] of the tag's rare forms
    is_stressed: bool  # as in Tuning

    @property
    def lower_case_factors(self) -> Floats:
        """[tags] the chance of lower case, in a sentence without capitals."""
        return TYPED_LOWER + (1 - TYPED_LOWER) * self.lower_case_share


@frozen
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
    lemma_clues: LemmaClues | None = None

    def feature_finder(self, words: Words) -> FeatureFinder:
        knows_handles, sees_infixes = self.capitals is not None, len(self.cased.attributes) > 0
        return FeatureFinder(
            words, self.word_list, self.lemma_clues, knows_handles, sees_infixes, self.tag_numbers
        )

    def store(self, record: ModelRecord) -> None:
        self.cased.store(record, "guesser")
        self.caseless.store(record, "caseless_guesser")
        record.arrays["guess_weights"] = np.array([self.guess_weight, self.guess_growth], float)
        record.arrays["tag_factors"] = self.tag_factors
        if self.tag_numbers is not None:
            record.put_integers("tag_numbers", self.tag_numbers)
        if self.word_list:
            self.word_list.store(record)
        if self.lemma_clues:
            self.lemma_clues.store(record)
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
            WordList.find_in(record),
            weight,
            growth,
            record.floats("tag_factors", length=tag_count, low=1e-30),
            capitals,
            record.integers("tag_numbers", length=tag_count) if is_renumbered else None,
            LemmaClues.find_in(record),
        )
