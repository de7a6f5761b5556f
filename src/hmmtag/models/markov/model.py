"""What a hidden Markov model must supply. Every algorithm and picture is written over this."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from hmmtag.core.arrays import Floats
from hmmtag.core.block import Block
from hmmtag.core.lexicon import Lexicon
from hmmtag.models.markov.transitions import Transitions, Trigrams
from hmmtag.trellis import viterbi
from hmmtag.trellis.scorer import Scorer
from hmmtag.types import TaggedSentence

if TYPE_CHECKING:
    from hmmtag.models.markov.trace import Factor, Feature, Tally

_MAX_EXACT_EDGES = 300_000

# Draws one sentence or more, given a source of numbers from 0 to 1 and a longest length.
Sampler = Callable[[Callable[[], float], int], list[TaggedSentence]]


class Guessing(NamedTuple):
    """A model's guess at a word that it does not know."""

    shares: list[float]  # [tags]
    features: Callable[[list[int]], list["Feature"]]  # what it rests on, for the given tags
    by_weights: bool  # the features add up; otherwise each refines the one before


class MarkovModel(ABC):
    """Read-only tables, which threads may share."""

    sees_words: ClassVar[bool] = False  # whether an edge depends on the previous word

    lexicon: Lexicon
    order: int  # how many previous tags a transition sees
    has_end_state: bool
    emissions: Floats  # P(form | tag) for each entry of the lexicon
    transitions: Transitions | None = None  # if tags alone decide them
    trigrams: Trigrams | None = None  # the counts of its tagged training text, if it had any

    @abstractmethod
    def scorer(self, block: Block, beam: float) -> Scorer: ...

    @abstractmethod
    def guess(self, block: Block, position: int, word: str) -> Guessing | None:
        """For an unknown form of the first sentence; None if the model knows it another way."""

    @property
    @abstractmethod
    def sampler(self) -> Sampler: ...

    def find_best_paths(self, scorer: Scorer) -> None:
        """`viterbi.decode`, for a scorer of this model's own beam."""
        viterbi.decode(scorer)

    def tally(self, factor: "Factor") -> "Tally | None":
        """The counts that a factor was estimated from, if it is as simple as that."""
        return None

    def caseless_words(self, block: Block) -> list[int]:
        """The positions in the first sentence at which case is ignored."""
        return []

    def warm_up(self) -> None:  # noqa: B027
        """Do now what would otherwise slow the first large block."""

    def tuned_for(self, beam: float) -> "MarkovModel":
        """The same model, at its quickest with this beam."""
        return self

    def without_network(self) -> "MarkovModel":
        """The plain HMM of a hybrid."""
        return self

    def why_no_path(self, word: str | None) -> str:
        """The end of the message for a dead end at a word, or after the last."""
        return "."


def default_beam(tag_count: int, order: int) -> float:
    """No pruning, unless a run of unknown words would then be very slow."""
    return 0.0 if tag_count ** (order + 1) <= _MAX_EXACT_EDGES else 12.0
