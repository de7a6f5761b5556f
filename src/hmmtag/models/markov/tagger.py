"""What every hidden Markov model can do: decode, sum, rank and sample the paths of a trellis."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from hmmtag.core import checks
from hmmtag.core.batching import Sentences, in_batches
from hmmtag.core.block import BatchScorer, as_words, finished
from hmmtag.core.limits import MAX_BEST_PATHS
from hmmtag.core.passage import Passage
from hmmtag.errors import DataError, OptionError
from hmmtag.models.markov.decoder import Decoder
from hmmtag.models.markov.model import MarkovModel
from hmmtag.pipeline.tagger import Tagger, warn_if_texts
from hmmtag.trellis import nbest, sums, viterbi
from hmmtag.types import TaggedSentence, TagPath

if TYPE_CHECKING:
    from typing_extensions import Self

    from hmmtag.report.trellis_page import Explanation

DECODERS = ("viterbi", "posterior")
_WIDEST_BEAM = 100
_CONFIDENCE_BEAM = 8


class MarkovTagger(Tagger):
    """A tagger whose scores are products of transitions and emissions. Logarithms are natural.

    `log_likelihood` and `posteriors` work on the pruned trellis of `tag`, and so agree with it.
    """

    _temperature: ClassVar[float] = 1.0  # flattens posteriors into calibrated confidences

    def __init__(self, model: MarkovModel, settings: Mapping[str, Any]) -> None:
        """`settings` has at least the beam."""
        super().__init__(model.lexicon, settings)
        self._model = model

    def tag(self, words: Iterable[str], *, decode: str = "viterbi") -> TaggedSentence:
        """[(word, tag), ...]. `decode="posterior"` takes each word's most probable tag instead
        of the most probable path."""
        scorer = self._decoder.scorer((words,))
        self._choose_tags(decode, scorer)
        return warn_if_texts(self, scorer.only_result(self._lexicon.tags))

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
        return sums.log_likelihood(self._decoder.scorer((words,)))

    def log_joint(self, words: Iterable[str], tags: Iterable[str]) -> float:
        """log P(tags, words), without pruning; -inf for an impossible tagging."""
        return viterbi.best_log_prob(self._path_scorer(words, tags))

    def posteriors(self, words: Iterable[str]) -> list[dict[str, float]]:
        """{tag: P(tag | words)} for each word. Tags that pruning dropped are left out."""
        blank = {} if self._decoder.beam else dict.fromkeys(self.tags, 0.0)
        return self._decoder.run(
            sums.posteriors, self._decoder.scorer((words,)), 0, self.tags, blank
        )

    def confidences(self, words: Iterable[str], tags: Iterable[str]) -> list[float]:
        """How likely each of the given tags is to be right: its posterior, calibrated."""
        # The usual beam leaves most words a single tag, and no temperature can soften a 1.
        scorer = self._decoder.scorer(
            (words,), self._decoder.beam and max(self._decoder.beam, _CONFIDENCE_BEAM)
        )
        rows, power = (
            self._decoder.run(sums.posteriors, scorer, 0, self.tags, {}),
            1 / self._temperature,
        )
        return [
            row.get(tag, 0.0) ** power / sum([share**power for share in row.values()])
            for row, tag in zip(rows, _one_tag_a_word(len(rows), tags), strict=True)
        ]

    def nbest(self, words: Iterable[str], n: int) -> list[TagPath]:
        """The `n` most probable taggings, or all if there are fewer. The first is that of `tag`."""
        wanted = min(checks.whole_number("n", n, 1), MAX_BEST_PATHS + 1)
        words, beam = as_words(words), self._decoder.beam
        paths = self._best_paths(words, beam, wanted)
        # Pruning may have left too few paths. A wider search counts only if it agrees on the best.
        while len(paths) < wanted and 0 < beam < _WIDEST_BEAM:
            beam *= 2
            wider = self._best_paths(words, beam, wanted)
            if wider[0][0] != paths[0][0]:
                break
            paths = wider
        return [TagPath([self.tags[tag] for tag in tags], log_prob) for tags, log_prob in paths]

    def sample(
        self, n: int = 1, seed: int | None = None, *, max_length: int = 100
    ) -> list[TaggedSentence]:
        """Draw `n` tagged sentences. One that has not ended by `max_length` words is cut there."""
        checks.whole_number("max_length", max_length, 1)
        seed = None if seed is None else checks.whole_number("seed", seed, -(2**64))
        return list(islice(self._decoder.draw(seed, max_length), checks.whole_number("n", n, 0)))

    def explain(
        self, words: Iterable[str], *, algorithm: str = "viterbi", max_states: int = 12
    ) -> "Explanation":
        """The sentence's trellis, which draws itself in a notebook. Its cells hold the values of
        `algorithm`: viterbi, forward or backward. A column shows at most `max_states` of them."""
        from hmmtag.models.markov.explaining import trace_of
        from hmmtag.report.trellis_page import Explanation

        return Explanation.of(trace_of(self._decoder, words, algorithm, max_states))

    @cached_property
    def _decoder(self) -> Decoder:
        return Decoder(self._model, self._settings["beam"], self._allowed)

    def __copy__(self) -> "Self":
        twin = super().__copy__()
        vars(twin).pop("_decoder", None)  # a copy is made to be changed
        return twin

    def _path_scorer(self, words: Iterable[str], tags: Iterable[str]) -> BatchScorer:
        """A scorer whose trellis is just this tagging."""
        words = as_words(words)
        path = [
            self._lexicon.tag_id(tag, "in the tagging") for tag in _one_tag_a_word(len(words), tags)
        ]
        scorer = self._decoder.scorer((words,), 0)
        scorer.force(path)
        return scorer

    def _decode(
        self, decode: str, as_pairs: bool, sentences: Sequence[Iterable[str]]
    ) -> list[list[Any]]:
        scorer = self._decoder.scorer(sentences)
        self._choose_tags(decode, scorer)
        return scorer.results(self._lexicon.tags, as_pairs)

    def _choose_tags(self, decode: str, scorer: BatchScorer) -> None:
        if decode == "viterbi":
            self._decoder.decode(scorer)
        else:
            checks.choice("decode", decode, DECODERS)
            self._decoder.run(sums.decode_by_posterior, scorer)

    def _label_passage(self, passage: Passage) -> NDArray[np.int32] | None:
        scorer = self._decoder.decode_passage(passage) if self._decoder.takes_passages else None
        return None if scorer is None else np.asarray(scorer.label_ids(), np.int32)

    def _best_paths(self, words: Sequence[str], beam: float, wanted: int) -> list[Any]:
        scorer = partial(self._decoder.scorer, (words,), beam)
        if (
            wanted > MAX_BEST_PATHS
            and self._decoder.run(nbest.count_paths, scorer()) > MAX_BEST_PATHS
        ):
            raise OptionError(f"cannot list more than {MAX_BEST_PATHS:,} taggings of a sentence")
        return self._decoder.run(nbest.best_paths, scorer(), wanted)

    def _label_batch(self, sentences: Sequence[Iterable[str]]) -> list[list[str]]:
        return finished(self._decode("viterbi", False, sentences))


def as_hmm(tagger: Tagger, purpose: str) -> MarkovTagger:
    if not isinstance(tagger, MarkovTagger):
        raise OptionError(
            f"{purpose} needs a hidden Markov model, and this model's method is {tagger.method}. "
            "Train one with --method hmm."
        )
    return tagger


def decoder_of(tagger: MarkovTagger) -> Decoder:
    return tagger._decoder


def with_beam(tagger: MarkovTagger, beam: float) -> MarkovTagger:
    twin, beam = copy.copy(tagger), checks.number("beam", beam, 0)
    twin._settings, twin._model = {**tagger._settings, "beam": beam}, tagger._model.tuned_for(beam)
    return twin


def _one_tag_a_word(length: int, tags: Iterable[str]) -> list[str]:
    if isinstance(tags, str):
        raise TypeError("tags must be a list of tags, not a single string")
    tags = list(tags)
    if len(tags) != length:
        raise DataError(f"there are {length} words but {len(tags)} tags")
    return tags
