"""The constants of training. A model file holds what they lead to, so they are free to change."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from hmmtag.models.markov.transitions import NOVELTY


@dataclass(frozen=True)
class Tuning:
    """The defaults suit treebanks. The shipped models, with 30 times the text, have their own."""

    # What each distinct outcome of a context leaves to the distribution below.
    after_novelty: float = NOVELTY  # P(t | t1, w1)
    history_novelty: float = NOVELTY  # P(t | t2, t1, w1)
    before_novelty: float = NOVELTY  # P(w | t1, t)
    pair_novelty: float = NOVELTY  # P(w | w1, t1, t)
    min_count: float = 0  # rarer events of the two longest contexts are dropped
    least_cue_examples: int = 1  # rarer features of the guesser are dropped
    most_repeats: int = 1  # a guesser sees an example as often as its count, up to this
    guess_sharpness: float = 1  # multiplies the guesser's weights
    stress_casing: bool = False  # so that rich contexts, which see no case, do not drown it
    # For a word seen n times, the guess counts as guess_weight + guess_growth * sqrt(n) tokens.
    guess_weight: float = 0.5
    guess_growth: float = 0
    # A word's score for a tag is divided by P(tag) ** rare_tag_power.
    rare_tag_power: float = 0
    # What tags have in common, for the guesser. By default, the parts of NOUN|Case=Gen|Number=Plur.
    attributes: Mapping[str, Collection[str]] | None = None

    def for_a_word_list(self) -> "Tuning":
        """With a list, the guesser also knows which further tags a common word may have."""
        return replace(self, guess_weight=0.4, guess_growth=0.1)
