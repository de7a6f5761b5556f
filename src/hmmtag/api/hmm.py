"""What a tagger with a hidden Markov model can do besides: sum, rank, sample and explain."""

from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from hmmtag.api.tagger import Sentences, Tagger
from hmmtag.core import checks
from hmmtag.core.block import Block, as_words
from hmmtag.core.columns import Labels
from hmmtag.errors import DataError, OptionError
from hmmtag.types import TaggedSentence, TagPath

if TYPE_CHECKING:
    from hmmtag.report.trellis_page import Explanation


class MarkovTagger(Tagger):
    """A tagger whose scores are products of transitions and emissions. Logarithms are natural.

    `log_likelihood` and `posteriors` work on the pruned trellis of `tag`, and so agree with it.
    """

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
        return self._pipeline.decoder.log_likelihood(words)

    def log_joint(self, words: Iterable[str], tags: Iterable[str]) -> float:
        """log P(tags, words), without pruning; -inf for an impossible tagging."""
        words, lexicon = as_words(words), self._pipeline.model.lexicon
        path = [lexicon.tag_id(tag, "in the tagging") for tag in _one_tag_a_word(len(words), tags)]
        return self._pipeline.decoder.log_joint(words, path)

    def posteriors(self, words: Iterable[str]) -> list[dict[str, float]]:
        """{tag: P(tag | words)} for each word. Tags that pruning dropped are left out."""
        return self._pipeline.decoder.posteriors(words)

    def confidences(self, words: Iterable[str], tags: Iterable[str]) -> list[float]:
        """How likely each of the given tags is to be right: its posterior, calibrated."""
        lexicon = self._pipeline.model.lexicon
        block, known = Block((words,), lexicon.spelling), lexicon.tag_ids
        ids = [known.get(tag, -1) for tag in _one_tag_a_word(block.word_count, tags)]
        block.columns["tag"] = Labels(np.array(ids, np.intc), self.tags)
        shares: list[float] = self._pipeline.add_column(block, "confidence").tolist()
        return shares

    def nbest(self, words: Iterable[str], n: int) -> list[TagPath]:
        """The `n` most probable taggings, or all if there are fewer. The first is that of `tag`."""
        count = checks.whole_number("n", n, 1)
        return self._pipeline.decoder.nbest(as_words(words), count)

    def sample(
        self, n: int = 1, seed: int | None = None, *, max_length: int = 100
    ) -> list[TaggedSentence]:
        """Draw `n` tagged sentences. One that has not ended by `max_length` words is cut there."""
        checks.whole_number("max_length", max_length, 1)
        seed = None if seed is None else checks.whole_number("seed", seed, -(2**64))
        sentences = self._pipeline.decoder.draw(seed, max_length)
        return list(islice(sentences, checks.whole_number("n", n, 0)))

    def explain(
        self,
        words: Iterable[str],
        *,
        algorithm: str = "viterbi",
        max_states: int = 12,
        all_states: bool = False,
    ) -> "Explanation":
        """The sentence's trellis, which draws itself in a notebook. Its cells hold the values of
        `algorithm`: viterbi, forward or backward. The drawing shows at most `max_states` cells for
        a word, or with `all_states` the full grid, without pruning and with its zeros."""
        from hmmtag.models.markov.explaining import cell_values, trace_of
        from hmmtag.report.trellis_page import Explanation

        decoder = self._pipeline.decoder
        trace = trace_of(decoder, decoder.unmarked(words)[0], algorithm, max_states, all_states)
        cells = cell_values(decoder, trace.words, algorithm, all_states)
        return Explanation(
            trace.words, trace.tags, trace.log_prob, trace.log_likelihood, cells, trace
        )


def as_hmm(tagger: Tagger, purpose: str) -> MarkovTagger:
    if not isinstance(tagger, MarkovTagger):
        raise OptionError(
            f"{purpose} needs a hidden Markov model, and this model's method is {tagger.method}. "
            "Train one with --method hmm."
        )
    return tagger


def _one_tag_a_word(length: int, tags: Iterable[str]) -> list[str]:
    if isinstance(tags, str):
        raise TypeError("tags must be a list of tags, not a single string")
    tags = list(tags)
    if len(tags) != length:
        raise DataError(f"there are {length} words but {len(tags)} tags")
    return tags
