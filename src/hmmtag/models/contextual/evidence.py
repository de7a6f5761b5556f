"""What the default model judges a word by, besides its counts. weighing.pyx has the formula."""

from dataclasses import dataclass

import numpy as np

from hmmtag.core.archive import ModelRecord, require
from hmmtag.core.arrays import Floats
from hmmtag.core.classifier import Classifier
from hmmtag.core.lexicon import Lexicon
from hmmtag.models.contextual.word_list import WordList

# The chance that a sentence without capitals has left some out. Models rely on it.
TYPED_LOWER = 0.5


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
class Evidence:
    cased: Classifier
    caseless: Classifier  # for where capitals say nothing
    word_list: WordList | None
    guess_weight: float  # as in Tuning
    guess_growth: float
    tag_factors: Floats  # [tags] 1 / count(tag), unless tuning favours some
    capitals: Capitals | None  # None in a model from format 1, which takes each form as it stands

    def store(self, record: ModelRecord) -> None:
        self.cased.store(record, "guesser")
        self.caseless.store(record, "caseless_guesser")
        record.arrays["guess_weights"] = np.array([self.guess_weight, self.guess_growth], float)
        record.arrays["tag_factors"] = self.tag_factors
        if self.word_list:
            self.word_list.store(record)
        if self.capitals:
            record.put_counts("opening_count", self.capitals.opening_count)
            record.arrays["lower_case_share"] = self.capitals.lower_case_share
            record.put_integers("casing_is_stressed", [self.capitals.is_stressed])

    @classmethod
    def restore(cls, record: ModelRecord, lexicon: Lexicon) -> "Evidence":
        tag_count, capitals = len(lexicon.tags), None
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
        )
