"""A model with the limits of its search: the beam, and the tags that a user allows."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from hmmtag.core.batching import Sentences
from hmmtag.core.block import Batch, BatchScorer
from hmmtag.core.passage import Passage
from hmmtag.core.respelling import Respeller
from hmmtag.errors import NoPathError, shown
from hmmtag.models.markov.model import MarkovModel
from hmmtag.pipeline.tagger import Allowed
from hmmtag.trellis import viterbi
from hmmtag.trellis.viterbi import DeadEnd
from hmmtag.types import TaggedSentence

Result = TypeVar("Result")


@dataclass(frozen=True)
class Decoder:
    model: MarkovModel
    beam: float
    allowed: Allowed = field(default_factory=dict)
    _own: threading.local = field(default_factory=threading.local, init=False, compare=False)

    def scorer(self, sentences: Sentences, beam: float | None = None) -> BatchScorer:
        lexicon = self.model.lexicon
        batch = Batch(sentences, lexicon.spelling)
        scorer = self.model.scorer(batch, self.beam if beam is None else beam)
        if self.allowed:
            spelled = (word for words in batch.sentences for word in lexicon.spell_sentence(words))
            scorer.restrict([*map(self.allowed.get, spelled)])
        return scorer

    @property
    def takes_passages(self) -> bool:
        """Whether its words can be spelled one by one, and none has a limit on its tags."""
        spelling = self.model.lexicon.spelling
        return not (self.allowed or (spelling and spelling.directed_quotes))

    def decode_passage(self, passage: Passage) -> BatchScorer | None:
        """A scorer that holds the best paths; None if a sentence has none."""
        if not hasattr(self._own, "respeller"):
            self._own.respeller = Respeller(self.model.lexicon.spelling)
        scorer = self.model.scorer(self._own.respeller.batch_of(passage), self.beam)
        try:
            self.model.find_best_paths(scorer)
        except DeadEnd:
            return None
        return scorer

    def decode(self, scorer: BatchScorer) -> None:
        """Leave the best paths in a scorer that has this decoder's beam."""
        self.run(viterbi.decode if self.allowed else self.model.find_best_paths, scorer)

    def draw(self, seed: int | None, max_length: int) -> Iterator[TaggedSentence]:
        """Sentences without end."""
        from random import Random

        random, sampler = Random(seed).random, self.model.sampler
        while True:
            yield from sampler(random, max_length)

    def run(self, kernel: Callable[..., Result], scorer: BatchScorer, *arguments: Any) -> Result:
        """Call an algorithm of `hmmtag.trellis`, and put a dead end into words."""
        try:
            return kernel(scorer, *arguments)
        except DeadEnd as dead_end:
            sentence, position = dead_end.args
            raise self.no_path(scorer.batch.sentences[sentence], sentence, position) from None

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
