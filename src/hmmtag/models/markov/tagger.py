"""What every hidden Markov model can do: decode, sum, rank and sample the paths of a trellis."""

import copy
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from hmmtag.core import checks
from hmmtag.core.archive import ModelRecord
from hmmtag.core.arrays import Ids
from hmmtag.core.block import Block, as_words
from hmmtag.core.columns import Labels
from hmmtag.core.limits import MAX_BEST_PATHS
from hmmtag.errors import DataError, OptionError
from hmmtag.models.markov.decoder import Decoder
from hmmtag.models.markov.model import MarkovModel
from hmmtag.models.markov.pins import Pins
from hmmtag.pipeline.emphasis import MarksApart
from hmmtag.pipeline.tagger import Request, Sentences, Tagger
from hmmtag.pipeline.terms import Terms
from hmmtag.tokenize.emphasis import emphasis_marks
from hmmtag.trellis import nbest, sums, viterbi
from hmmtag.types import TaggedSentence, TagPath

if TYPE_CHECKING:
    from typing_extensions import Self

    from hmmtag.report.trellis_page import Explanation

DECODERS = ("viterbi", "posterior")
_WIDEST_BEAM = 100

SomeHmm = TypeVar("SomeHmm", bound="MarkovTagger")


class MarkovTagger(Tagger):
    """A tagger whose scores are products of transitions and emissions. Logarithms are natural.

    `log_likelihood` and `posteriors` work on the pruned trellis of `tag`, and so agree with it.
    """

    _temperature = 1.0  # flattens posteriors into calibrated confidences
    _confidence_beam = 8.0

    def __init__(self, model: MarkovModel, settings: Mapping[str, Any]) -> None:
        """`settings` has at least the beam."""
        super().__init__(model.lexicon, settings)
        self._model, self._pins = model, Pins()

    def tag(self, words: Iterable[str], *, decode: str = "viterbi") -> TaggedSentence:
        """[(word, tag), ...]. `decode="posterior"` takes each word's most probable tag instead
        of the most probable path."""
        return self._tag_one(words, decode)

    def tag_sents(
        self, sentences: Sentences, threads: int = 1, *, decode: str = "viterbi"
    ) -> list[TaggedSentence]:
        return self._tag_lists(sentences, threads, decode, as_pairs=True)

    def label_sents(
        self, sentences: Sentences, threads: int = 1, *, decode: str = "viterbi"
    ) -> list[list[str]]:
        return self._tag_lists(sentences, threads, decode, as_pairs=False)

    def log_likelihood(self, words: Iterable[str]) -> float:
        """log P(words), summed over taggings by the forward algorithm; -inf if none is possible."""
        return sums.log_likelihood(self._decoder.scorer((self._unmarked(words)[0],)))

    def log_joint(self, words: Iterable[str], tags: Iterable[str]) -> float:
        """log P(tags, words), without pruning; -inf for an impossible tagging."""
        words = as_words(words)
        path = [
            self._lexicon.tag_id(tag, "in the tagging") for tag in _one_tag_a_word(len(words), tags)
        ]
        words, places = self._unmarked(words)
        scorer = self._decoder.scorer((words,), 0)
        scorer.force([path[at] for at in places])  # so that its trellis is just this tagging
        return viterbi.best_log_prob(scorer)

    def posteriors(self, words: Iterable[str]) -> list[dict[str, float]]:
        """{tag: P(tag | words)} for each word. Tags that pruning dropped are left out."""
        blank = {} if self._decoder.beam else dict.fromkeys(self.tags, 0.0)
        block = Block((words,), self._lexicon.spelling)
        apart = MarksApart.of(block) if self._sees_past_emphasis else None
        scorer = self._decoder.scorer(apart.block if apart else block)
        rows = [
            row
            for sentence in range(len(scorer.block))
            for row in self._decoder.run(sums.posteriors, scorer, sentence, self.tags, blank)
        ]
        return [rows[at] for at in apart.places] if apart else rows

    def confidences(self, words: Iterable[str], tags: Iterable[str]) -> list[float]:
        """How likely each of the given tags is to be right: its posterior, calibrated."""
        block = Block((words,), self._lexicon.spelling)
        ids = [
            self._lexicon.tag_ids.get(tag, -1) for tag in _one_tag_a_word(block.word_count, tags)
        ]
        block.columns["tag"] = Labels(np.array(ids, np.intc), self.tags)
        self._run(self._add_confidences, block)
        shares: list[float] = block.columns["confidence"].tolist()
        return shares

    def nbest(self, words: Iterable[str], n: int) -> list[TagPath]:
        """The `n` most probable taggings, or all if there are fewer. The first is that of `tag`."""
        wanted = min(checks.whole_number("n", n, 1), MAX_BEST_PATHS + 1)
        written, beam = as_words(words), self._decoder.beam
        words, places = self._unmarked(written)
        paths = self._best_paths(words, beam, wanted)
        # Pruning may have left too few paths. A wider search counts only if it agrees on the best.
        while len(paths) < wanted and 0 < beam < _WIDEST_BEAM:
            beam *= 2
            wider = self._best_paths(words, beam, wanted)
            if wider[0][0] != paths[0][0]:
                break
            paths = wider
        named = [TagPath([self.tags[tag] for tag in tags], log_prob) for tags, log_prob in paths]
        if len(words) < len(written):  # the marks have their own tags on every path
            for at, (_, tag) in enumerate(self.tag(written)):
                for path in named if at not in places else ():
                    path.tags.insert(at, tag)
        return named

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

        words = self._unmarked(words)[0]
        return Explanation.of(trace_of(self._decoder, words, algorithm, max_states))

    def _unmarked(self, words: Iterable[str]) -> tuple[list[str], Collection[int]]:
        """The words that a sentence's paths go through, and their places: all but the marks of
        emphasis, which take no part in its probability."""
        words = as_words(words)
        is_mark = emphasis_marks(Block((words,))) if self._sees_past_emphasis else None
        kept = {at: word for at, word in enumerate(words) if is_mark is None or not is_mark[at]}
        return [*kept.values()], kept.keys()

    @cached_property
    def _decoder(self) -> Decoder:
        return Decoder(self._model, self._settings["beam"], self._terms, self._pins)

    @cached_property
    def _wide_decoder(self) -> Decoder:
        """The usual beam leaves most words a single tag, and no temperature can soften a 1."""
        if not 0 < self._decoder.beam < self._confidence_beam:
            return self._decoder
        model = self._model.tuned_for(self._confidence_beam)
        return Decoder(model, self._confidence_beam, self._terms, self._pins)

    def _tag_ids(self, block: Block, decode: str) -> Ids:
        if decode != "viterbi":
            checks.choice("decode", decode, DECODERS)
        kernel = self._model.find_best_paths if decode == "viterbi" else sums.decode_by_posterior
        self._decoder.run(kernel, scorer := self._decoder.scorer(block))
        return scorer.label_ids()

    def _add_columns(self, block: Block, request: Request) -> None:
        if "confidence" in request.columns:
            self._add_confidences(block)

    def _nbest_lists(self, block: Block, count: int) -> list[list[TagPath]]:
        return [self.nbest(words, count) for words in block.word_lists()]

    def _warm_up(self) -> None:
        self._model.warm_up()

    def _record(self) -> ModelRecord:
        self._pins.store(record := super()._record())
        return record

    @classmethod
    def _from_record(cls, record: ModelRecord) -> "Self":
        tagger = super()._from_record(record)
        tagger._pins = Pins.restore(record, len(tagger.tags))
        return tagger

    def _add_confidences(self, block: Block) -> None:
        scorer, tags = self._wide_decoder.scorer(block), block.columns["tag"].ids
        power = 1 / self._temperature
        block.columns["confidence"] = self._decoder.run(sums.confidences, scorer, tags, power)

    def _best_paths(self, words: Sequence[str], beam: float, wanted: int) -> list[Any]:
        scorer = partial(self._decoder.scorer, (words,), beam)
        if (
            wanted > MAX_BEST_PATHS
            and self._decoder.run(nbest.count_paths, scorer()) > MAX_BEST_PATHS
        ):
            raise OptionError(f"cannot list more than {MAX_BEST_PATHS:,} taggings of a sentence")
        return self._decoder.run(nbest.best_paths, scorer(), wanted)


def as_hmm(tagger: Tagger, purpose: str) -> MarkovTagger:
    if not isinstance(tagger, MarkovTagger):
        raise OptionError(
            f"{purpose} needs a hidden Markov model, and this model's method is {tagger.method}. "
            "Train one with --method hmm."
        )
    return tagger


def decoder_of(tagger: MarkovTagger) -> Decoder:
    return tagger._decoder


def without_emphasis(tagger: MarkovTagger, words: Iterable[str]) -> list[str]:
    """The words of a sentence's trellis."""
    return tagger._unmarked(words)[0]


def with_beam(tagger: MarkovTagger, beam: float) -> MarkovTagger:
    twin, beam = copy.copy(tagger), checks.number("beam", beam, 0)
    twin._settings, twin._model = {**tagger._settings, "beam": beam}, tagger._model.tuned_for(beam)
    return twin


def in_place_of(old: MarkovTagger, new: SomeHmm, terms: Terms, pins: Pins) -> SomeHmm:
    """The new tagger, with the old one's column and credit."""
    twin = copy.copy(new)
    twin._column, twin._credit, twin._terms, twin._pins = old._column, old._credit, terms, pins
    return twin


def _one_tag_a_word(length: int, tags: Iterable[str]) -> list[str]:
    if isinstance(tags, str):
        raise TypeError("tags must be a list of tags, not a single string")
    tags = list(tags)
    if len(tags) != length:
        raise DataError(f"there are {length} words but {len(tags)} tags")
    return tags
