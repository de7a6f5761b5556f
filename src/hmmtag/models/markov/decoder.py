"""A model with the limits of its search: the beam, and the tags that a user allows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from hmmtag.core.block import Block
from hmmtag.core.lexicon import Allowed
from hmmtag.errors import NoPathError, shown
from hmmtag.models.markov.model import MarkovModel
from hmmtag.models.markov.pins import Pins
from hmmtag.pipeline.terms import Terms
from hmmtag.trellis.scorer import Scorer
from hmmtag.trellis.viterbi import DeadEnd
from hmmtag.types import TaggedSentence

Result = TypeVar("Result")


@dataclass(frozen=True)
class Decoder:
    model: MarkovModel
    beam: float
    terms: Terms
    pins: Pins

    @property
    def allowed(self) -> Allowed:
        return self.terms.allowed

    def scorer(self, words: Block | Iterable[Iterable[str]], beam: float | None = None) -> Scorer:
        block = words if isinstance(words, Block) else Block(words, self.model.lexicon.spelling)
        return self.limited(self.model.scorer(block, self.beam if beam is None else beam))

    def limited(self, scorer: Scorer) -> Scorer:
        """With the user's lexicon and pinned corrections laid over its candidates."""
        if limits := self.pins.narrowed(scorer.block, self.terms.limits(scorer.block)):
            scorer.limit(*limits, insists=True)
        return scorer

    def draw(self, seed: int | None, max_length: int) -> Iterator[TaggedSentence]:
        """Sentences without end."""
        from random import Random

        random, sampler = Random(seed).random, self.model.sampler
        while True:
            yield from sampler(random, max_length)

    def run(self, kernel: Callable[..., Result], scorer: Scorer, *arguments: Any) -> Result:
        """Call an algorithm of `hmmtag.trellis`, and put a dead end into words."""
        try:
            return kernel(scorer, *arguments)
        except DeadEnd as dead_end:
            sentence, position = dead_end.args
            raise self.no_path(scorer.block.word_lists()[sentence], sentence, position) from None

    def no_path(self, words: Sequence[str], sentence: int, position: int) -> NoPathError:
        if position == len(words):
            word, place = None, f"no tag of the last word, {shown(words[-1])}, can end a sentence"
        else:
            word = words[position]
            place = f"every path ends at word {position + 1}, {shown(word)}"
        error = NoPathError(
            f"the model has no possible path: {place}{self.model.why_no_path(word)}"
        )
        error.sentence, error.position = sentence, position
        return error
