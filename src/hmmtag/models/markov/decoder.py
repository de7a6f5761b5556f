"""What can be asked of an HMM about one sentence, within the tags that a user allows.

Marks of emphasis take no part in a sentence's probability, if the model sees past them.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial

from hmmtag.core.arrays import Ids
from hmmtag.core.block import Block, as_words
from hmmtag.core.frozen import frozen
from hmmtag.core.limits import MAX_BEST_PATHS
from hmmtag.errors import OptionError
from hmmtag.models.emphasis import MarksApart
from hmmtag.models.markov.model import MarkovModel
from hmmtag.models.pins import Pins
from hmmtag.models.terms import Terms
from hmmtag.tokenize.emphasis import emphasis_marks
from hmmtag.trellis import nbest, sums, viterbi
from hmmtag.trellis.scorer import Scorer
from hmmtag.types import TaggedSentence, TagPath

DECODERS = ("viterbi", "posterior")
_WIDEST_BEAM = 100


@frozen
class Decoder:
    model: MarkovModel
    terms: Terms
    pins: Pins

    def scorer(self, words: Block | Iterable[Iterable[str]], beam: float | None = None) -> Scorer:
        """With the user's lexicon and pinned corrections laid over its candidates."""
        block = words if isinstance(words, Block) else Block(words, self.model.lexicon.spelling)
        scorer = self.model.scorer(block, self.model.beam if beam is None else beam)
        return scorer.limited(self.pins.narrowed(block, self.terms.limits(block)), insists=True)

    def unmarked(self, words: Iterable[str]) -> tuple[list[str], Collection[int]]:
        """The words that a sentence's paths go through, and their places."""
        words = as_words(words)
        is_mark = emphasis_marks(Block((words,))) if self.model.sees_past_emphasis else None
        kept = {at: word for at, word in enumerate(words) if is_mark is None or not is_mark[at]}
        return [*kept.values()], kept.keys()

    def likeliest_tags(self, block: Block) -> Ids:
        """Each word's most probable tag, where Viterbi takes the most probable path."""
        self.model.run(sums.decode_by_posterior, scorer := self.scorer(block))
        return scorer.label_ids()

    def log_likelihood(self, words: Iterable[str]) -> float:
        return sums.log_likelihood(self.scorer((self.unmarked(words)[0],)))

    def log_joint(self, words: Sequence[str], tags: Sequence[int]) -> float:
        words, places = self.unmarked(words)
        scorer = self.scorer((words,), 0)
        scorer.force([tags[at] for at in places])  # so that its trellis is just this tagging
        return viterbi.best_log_prob(scorer)

    def posteriors(self, words: Iterable[str]) -> list[dict[str, float]]:
        model, tags = self.model, self.model.lexicon.tags
        blank = {} if model.beam else dict.fromkeys(tags, 0.0)
        block = Block((words,), model.lexicon.spelling)
        apart = MarksApart.of(block) if model.sees_past_emphasis else None
        scorer = self.scorer(apart.block if apart else block)
        rows = [
            row
            for sentence in range(len(scorer.block))
            for row in model.run(sums.posteriors, scorer, sentence, tags, blank)
        ]
        return [rows[at] for at in apart.places] if apart else rows

    def nbest(self, written: Sequence[str], count: int) -> list[TagPath]:
        (words, places), beam = self.unmarked(written), self.model.beam
        paths = self._best_paths(words, beam, wanted := min(count, MAX_BEST_PATHS + 1))
        # Pruning may have left too few paths. A wider search counts only if it agrees on the best.
        while len(paths) < wanted and 0 < beam < _WIDEST_BEAM:
            beam *= 2
            wider = self._best_paths(words, beam, wanted)
            if wider[0].tags != paths[0].tags:
                break
            paths = wider
        for at in sorted({*range(len(written))} - {*places}):
            (mark,) = self._best_paths([written[at]], self.model.beam, 1)  # tagged by itself
            for path in paths:
                path.tags.insert(at, mark.tags[0])
        return paths

    def draw(self, seed: int | None, max_length: int) -> Iterator[TaggedSentence]:
        """Sentences without end."""
        from random import Random

        random, sampler = Random(seed).random, self.model.sampler
        while True:
            yield from sampler(random, max_length)

    def _best_paths(self, words: Sequence[str], beam: float, wanted: int) -> list[TagPath]:
        scorer, run = partial(self.scorer, (words,), beam), self.model.run
        if wanted > MAX_BEST_PATHS and run(nbest.count_paths, scorer()) > MAX_BEST_PATHS:
            raise OptionError(f"cannot list more than {MAX_BEST_PATHS:,} taggings of a sentence")
        names, paths = self.model.lexicon.tags, run(nbest.best_paths, scorer(), wanted)
        return [TagPath([names[tag] for tag in tags], log_prob) for tags, log_prob in paths]
