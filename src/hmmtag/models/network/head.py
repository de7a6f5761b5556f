"""A head of the network: the last layer, which scores the tags of one column."""

from dataclasses import field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Floats, Ids, Shorts
from hmmtag.core.block import Block
from hmmtag.core.frozen import frozen
from hmmtag.core.index import SparseIndex
from hmmtag.core.record import ModelRecord, require
from hmmtag.models.network.encoder import ONES, SIZES, Matrix
from hmmtag.models.network.features import word_fingerprints
from hmmtag.models.network.network import Layer, Network

_LOWEST, _HIGHEST = np.iinfo(np.int16).min, np.iinfo(np.int16).max
_HIGHEST_POWER = 4  # the least likely tag's factor must stay within the range of a double


@frozen
class Head:
    """P(tag | sentence) is the softmax of the scores, in which ONES["value"] stands for 1."""

    network: Network
    layer: Layer  # an output for each of the model's tags
    power: float = 1  # of that probability, as a factor of an HMM's emission
    # What adapting has added to the scores of particular words.
    words: NDArray[np.uint64] = field(default_factory=lambda: np.zeros(0, np.uint64))  # sorted
    word_scores: Shorts = field(default_factory=lambda: np.zeros((0, 0), np.int16))  # [words, tags]

    def scores(self, block: Block) -> Shorts:
        """[words, tags], and then columns that fill the last panel with the lowest score."""
        scores = self._matrix.scores(self.network.states(block))
        if len(self.words):
            rows, tags = self.word_rows(block), len(self.layer.bias)
            at = np.flatnonzero(rows >= 0)
            sums = np.add(scores[at, :tags], self.word_scores[rows[at]], dtype=np.int32)
            scores[at, :tags] = sums.clip(_LOWEST, _HIGHEST)
        return scores

    def probabilities(self, block: Block) -> Floats:
        """[words, tags]"""
        return softmax(self.scores(block)[:, : len(self.layer.bias)] / ONES["value"])

    def certain_tags(self, scores: Shorts, margin: int) -> Ids:
        """[words] the tag whose score leads every other by more than the margin, or -1."""
        return self._matrix.certain_tags(scores, margin)

    def word_rows(self, block: Block) -> Ids:
        """[words] each one's row of `word_scores`, or -1."""
        if not len(self.words):
            return np.full(block.word_count, -1, np.intc)
        return self._word_index.find(word_fingerprints(block))

    @cached_property
    def _word_index(self) -> SparseIndex:
        return SparseIndex(self.words, np.arange(len(self.words), dtype=np.int64))

    @cached_property
    def _matrix(self) -> Matrix:
        weights, bias = self.layer
        spare = -len(bias) % SIZES["panel"]
        padded = np.pad(bias, (0, spare), constant_values=_LOWEST)
        return Matrix(np.pad(weights, ((0, spare), (0, 0))), padded, self.network.kernel)

    def store(self, record: ModelRecord) -> None:
        """Each head stores its network, and the file then holds just one copy of it."""
        record.put_part("network", self.network)
        self.layer.store(record, "head")
        record.arrays["head.power"] = np.array([self.power], np.float64)
        record.arrays["head.words"] = self.words
        record.put_integers("head.word_scores", self.word_scores.ravel())

    @classmethod
    def restore(cls, record: ModelRecord, tag_count: int) -> "Head":
        words = record.array("head.words", "u").astype(np.uint64)
        require((words[1:] > words[:-1]).all(), "its corrected words are out of order")
        layer = Layer.restore(record, "head", tag_count, SIZES["state"])
        word_scores = record.shorts("head.word_scores", len(words), tag_count)
        (power,) = record.floats("head.power", length=1, low=0.1, high=_HIGHEST_POWER).tolist()
        return cls(record.part("network").shared(Network.restore), layer, power, words, word_scores)


def softmax(scores: Floats) -> Floats:
    shares: Floats = np.exp(scores - scores.max(axis=1, keepdims=True))
    shares /= shares.sum(axis=1, keepdims=True)
    return shares


def has_head(record: ModelRecord) -> bool:
    return "head.bias" in record.arrays
