"""What a hidden Markov model must supply. Every algorithm and picture is written over this."""

import copy
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeVar

from hmmtag.core.arrays import Floats, Ids
from hmmtag.core.block import Block
from hmmtag.errors import NoPathError, shown
from hmmtag.models.markov.transitions import Transitions, Trigrams
from hmmtag.models.model import Limits, Model
from hmmtag.trellis import viterbi
from hmmtag.trellis.scorer import Scorer
from hmmtag.types import TaggedSentence

if TYPE_CHECKING:
    from typing_extensions import Self

    from hmmtag.models.markov.additions import Additions
    from hmmtag.models.markov.trace import Factor, Feature, Tally

_MAX_EXACT_EDGES = 300_000

Result = TypeVar("Result")

# Draws one sentence or more, given a source of numbers from 0 to 1 and a longest length.
Sampler = Callable[[Callable[[], float], int], list[TaggedSentence]]


class Guessing(NamedTuple):
    """A model's guess at a word that it does not know."""

    shares: list[float]  # [tags]
    features: Callable[[list[int]], list["Feature"]]  # what it rests on, for the given tags
    by_weights: bool  # the features add up; otherwise each refines the one before


class MarkovModel(Model):
    """Its settings have at least the beam."""

    sees_words: ClassVar[bool] = False  # whether an edge depends on the previous word
    can_adapt: ClassVar[bool] = False
    temperature = 1.0  # flattens posteriors into calibrated confidences
    confidence_beam = 8.0  # the usual one leaves most words a single tag, and nothing softens a 1

    order: int  # how many previous tags a transition sees
    has_end_state: bool
    transitions: Transitions | None = None  # if tags alone decide them
    # [tags] P(form | tag) for a form that never had the tag, if emissions are smoothed by add-k.
    unseen_emissions: Floats | None = None

    @property
    def beam(self) -> float:
        return float(self.settings["beam"])

    @property
    def emissions(self) -> Floats:
        """P(form | tag) for each entry of the lexicon."""
        return self.lexicon.emissions

    @property
    def trigrams(self) -> Trigrams | None:
        """The counts of its tagged training text, if it had any."""
        return None

    @abstractmethod
    def scorer(self, block: Block, beam: float) -> Scorer: ...

    @abstractmethod
    def guess(self, block: Block, position: int, word: str) -> Guessing | None:
        """For an unknown form of the first sentence; None if the model knows it another way."""

    @property
    @abstractmethod
    def sampler(self) -> Sampler: ...

    def choose(self, block: Block, limits: Limits | None, insists: bool) -> Ids:
        scorer = self.scorer(block, self.beam).limited(limits, insists)
        self.run(self.find_best_paths, scorer)
        return scorer.label_ids()

    def find_best_paths(self, scorer: Scorer) -> None:
        """`viterbi.decode`, for a scorer of this model's own beam."""
        viterbi.decode(scorer)

    def tally(self, factor: "Factor") -> "Tally | None":
        """The counts that a factor was estimated from, if it is as simple as that."""
        return None

    def caseless_words(self, block: Block) -> list[int]:
        """The positions in the first sentence at which case is ignored."""
        return []

    def with_beam(self, beam: float) -> "Self":
        twin = copy.copy(self)
        twin.settings = {**self.settings, "beam": beam}
        return twin

    def without_network(self) -> "MarkovModel":
        """The plain HMM of a hybrid."""
        return self

    def adapted(self, added: "Additions") -> "MarkovModel":
        """With more counts, if it `can_adapt`."""
        raise NotImplementedError

    def run(self, kernel: Callable[..., Result], scorer: Scorer, *arguments: Any) -> Result:
        """Call an algorithm of `hmmtag.trellis`, and put a dead end into words."""
        try:
            return kernel(scorer, *arguments)
        except viterbi.DeadEnd as dead_end:
            sentence, position = dead_end.args
            raise self.no_path(scorer.block.word_lists()[sentence], sentence, position) from None

    def no_path(self, words: Sequence[str], sentence: int, position: int) -> NoPathError:
        if position == len(words):
            word, place = None, f"no tag of the last word, {shown(words[-1])}, can end a sentence"
        else:
            word = words[position]
            place = f"every path ends at word {position + 1}, {shown(word)}"
        error = NoPathError(f"the model has no possible path: {place}{self.why_no_path(word)}")
        error.sentence, error.position = sentence, position
        return error

    def why_no_path(self, word: str | None) -> str:
        """The end of the message for a dead end at a word, or after the last."""
        return "."


def default_beam(tag_count: int, order: int) -> float:
    """No pruning, unless a run of unknown words would then be very slow."""
    return 0.0 if tag_count ** (order + 1) <= _MAX_EXACT_EDGES else 12.0
