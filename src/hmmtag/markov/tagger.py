"""What every hidden Markov model can do: decode, sum, rank and sample the paths of a trellis."""

import copy
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from hmmtag import checks
from hmmtag.errors import DataError, NoPathError, OptionError
from hmmtag.limits import MAX_BEST_PATHS
from hmmtag.markov.transitions import Trigrams
from hmmtag.tagger import Sentences, Tagger, in_batches
from hmmtag.trellis import nbest, sums, viterbi
from hmmtag.trellis.viterbi import DeadEnd
from hmmtag.types import TaggedSentence, TagPath
from hmmtag.words.batch import Batch, BatchScorer, as_words, finished

if TYPE_CHECKING:
    from random import Random

    from typing_extensions import Self

    from hmmtag.explanation.records import Explanation

Result = TypeVar("Result")
DECODERS = {"viterbi": viterbi.decode, "posterior": sums.decode_by_posterior}
_WIDEST_BEAM = 100
_CONFIDENCE_BEAM = 8


class MarkovTagger(Tagger):
    """A tagger whose scores are products of transitions and emissions. Logarithms are natural.

    `log_likelihood` and `posteriors` work on the pruned trellis of `tag`, and so agree with it.
    """

    _order: int  # how many previous tags a transition sees
    _temperature: ClassVar[float] = 1.0  # flattens posteriors into calibrated confidences

    def tag(self, words: Iterable[str], *, decode: str = "viterbi") -> TaggedSentence:
        """[(word, tag), ...]. `decode="posterior"` takes each word's most probable tag instead
        of the most probable path."""
        scorer = self._scorer((words,))
        self._run(viterbi.decode if decode == "viterbi" else _decoder(decode), scorer)
        return scorer.only_result(self._lexicon.tags)

    def tag_sents(
        self, sentences: Sentences, threads: int = 1, *, decode: str = "viterbi"
    ) -> list[TaggedSentence]:
        return in_batches(partial(self._decode, decode, True), sentences, threads)

    def label_sents(
        self, sentences: Sentences, threads: int = 1, *, decode: str = "viterbi"
    ) -> list[list[str]]:
        return in_batches(partial(self._decode, decode, False), sentences, threads)

    def log_likelihood(self, words: Iterable[str]) -> float:
        """log P(words), summed over taggings by the forward algorithm; -inf if none is possible."""
        return sums.log_likelihood(self._scorer((words,)))

    def log_joint(self, words: Iterable[str], tags: Iterable[str]) -> float:
        """log P(tags, words), without pruning; -inf for an impossible tagging."""
        return viterbi.best_log_prob(self._path_scorer(words, tags))

    def posteriors(self, words: Iterable[str]) -> list[dict[str, float]]:
        """{tag: P(tag | words)} for each word. Tags that pruning dropped are left out."""
        blank = {} if self._beam else dict.fromkeys(self.tags, 0.0)
        return self._run(sums.posteriors, self._scorer((words,)), 0, self.tags, blank)

    def confidences(self, words: Iterable[str], tags: Iterable[str]) -> list[float]:
        """How likely each of the given tags is to be right: its posterior, calibrated."""
        # The usual beam leaves most words a single tag, and no temperature can soften a 1.
        scorer = self._scorer((words,), self._beam and max(self._beam, _CONFIDENCE_BEAM))
        rows, power = self._run(sums.posteriors, scorer, 0, self.tags, {}), 1 / self._temperature
        return [
            row.get(tag, 0.0) ** power / sum([share**power for share in row.values()])
            for row, tag in zip(rows, _one_tag_a_word(len(rows), tags), strict=True)
        ]

    def nbest(self, words: Iterable[str], n: int) -> list[TagPath]:
        """The `n` most probable taggings, or all if there are fewer. The first is that of `tag`."""
        wanted = min(checks.whole_number("n", n, 1), MAX_BEST_PATHS + 1)
        words, beam = as_words(words), self._beam
        paths = self._run(nbest.best_paths, self._scorer((words,)), wanted)
        # Pruning may have left too few paths. A wider search counts only if it agrees on the best.
        while len(paths) < wanted and 0 < beam < _WIDEST_BEAM:
            beam *= 2
            wider = self._run(nbest.best_paths, self._scorer((words,), beam), wanted)
            if wider[0][0] != paths[0][0]:
                break
            paths = wider
        if len(paths) > MAX_BEST_PATHS:
            raise OptionError(f"cannot list more than {MAX_BEST_PATHS:,} taggings of a sentence")
        return [TagPath([self.tags[tag] for tag in tags], log_prob) for tags, log_prob in paths]

    def sample(
        self, n: int = 1, seed: int | None = None, *, max_length: int = 100
    ) -> list[TaggedSentence]:
        """Draw `n` tagged sentences. One that has not ended by `max_length` words is cut there."""
        from random import Random

        checks.whole_number("max_length", max_length, 1)
        random = Random(None if seed is None else checks.whole_number("seed", seed, -(2**64)))
        return [self._draw(random, max_length) for _ in range(checks.whole_number("n", n, 0))]

    def explain(
        self, words: Iterable[str], *, algorithm: str = "viterbi", max_states: int = 12
    ) -> "Explanation":
        """The sentence's trellis, which draws itself in a notebook. Its cells hold the values of
        `algorithm`: viterbi, forward or backward. A column shows at most `max_states` of them."""
        from hmmtag.markov.explaining import explain

        return explain(self, words, algorithm, max_states)

    @abstractmethod
    def _new_scorer(self, batch: Batch, beam: float) -> BatchScorer: ...

    @abstractmethod
    def _draw_word(self, random: "Random", before: TaggedSentence, tag: int) -> str:
        """Emit a word from a tag, after the words drawn so far."""

    def _tag_trigrams(self) -> Trigrams | None:
        """The counts of the tagged text that the model was trained on, if there was any."""
        return None

    @property
    def _beam(self) -> float:
        beam: float = self._settings["beam"]
        return beam

    def _with_beam(self, beam: float) -> "Self":
        tagger = copy.copy(self)
        tagger._settings = {**self._settings, "beam": checks.number("beam", beam, 0)}
        return tagger

    def _scorer(self, sentences: Sentences, beam: float | None = None) -> BatchScorer:
        batch = Batch(sentences, self._lexicon.spelling)
        scorer = self._new_scorer(batch, self._settings["beam"] if beam is None else beam)
        if self._allowed:
            spelled = (word for words in batch.sentences for word in self._spell(words))
            scorer.restrict([*map(self._allowed.get, spelled)])
        return scorer

    def _path_scorer(self, words: Iterable[str], tags: Iterable[str]) -> BatchScorer:
        """A scorer whose trellis is just this tagging."""
        words = as_words(words)
        path = [self._tag_id(tag, "in the tagging") for tag in _one_tag_a_word(len(words), tags)]
        scorer = self._scorer((words,), 0)
        scorer.force(path)
        return scorer

    def _decode(
        self, decode: str, as_pairs: bool, sentences: Sequence[Iterable[str]]
    ) -> list[list[Any]]:
        scorer = self._scorer(sentences)
        self._run(_decoder(decode), scorer)
        return scorer.results(self._lexicon.tags, as_pairs)

    def _label_batch(self, sentences: Sequence[Iterable[str]]) -> list[list[str]]:
        return finished(self._decode("viterbi", False, sentences))

    def _run(self, kernel: Callable[..., Result], scorer: BatchScorer, *arguments: Any) -> Result:
        try:
            return kernel(scorer, *arguments)
        except DeadEnd as dead_end:
            sentence, position = dead_end.args
            raise self._no_path(scorer.batch.sentences[sentence], sentence, position) from None

    def _no_path(self, words: Sequence[str], sentence: int, position: int) -> NoPathError:
        if position == len(words):
            place = f"no tag of the last word, {words[-1]!r}, can end a sentence"
        else:
            place = f"every path ends at word {position + 1}, {words[position]!r}"
            if self.method == "tables" and not self.knows(words[position]):
                place += ", which no state emits"
        unsmoothed = self._settings.get("smoothing") == "none"
        advice = " Train with smoothing to allow unseen sequences." if unsmoothed else ""
        error = NoPathError(f"the model has no possible path: {place}.{advice}")
        error.sentence, error.position = sentence, position
        return error

    def _draw(self, random: "Random", max_length: int) -> TaggedSentence:
        sentence: TaggedSentence = []
        before = previous = boundary = len(self.tags)
        while len(sentence) < max_length:
            last_word = [word for word, _ in sentence[-1:]]
            row = self._scorer((last_word,), 0).transitions(0, len(last_word), before, previous)
            if not self._has_end_state:
                row[boundary] = 0
            if not any(row):  # an excerpt of larger tables, or an unsmoothed model, stops here
                break
            before, (previous,) = previous, random.choices(range(boundary + 1), row)
            if previous == boundary:
                break
            sentence.append((self._draw_word(random, sentence, previous), self.tags[previous]))
        return sentence

    @property
    def _has_end_state(self) -> bool:
        return bool(self._settings.get("end_state", True))


def as_hmm(tagger: Tagger, purpose: str) -> MarkovTagger:
    if not isinstance(tagger, MarkovTagger):
        raise OptionError(
            f"{purpose} needs a hidden Markov model, and this model's method is {tagger.method}. "
            "Train one with --method hmm."
        )
    return tagger


def _decoder(name: str) -> Callable[[BatchScorer], None]:
    return DECODERS[checks.choice("decode", name, [*DECODERS])]


def _one_tag_a_word(length: int, tags: Iterable[str]) -> list[str]:
    if isinstance(tags, str):
        raise TypeError("tags must be a list of tags, not a single string")
    tags = list(tags)
    if len(tags) != length:
        raise DataError(f"there are {length} words but {len(tags)} tags")
    return tags
