"""Teaching a head corrected tags. The rest of the network stays as it is.

It learns a change to its weights, which carries over to other words, and scores of their own for
the words that it got wrong. Both are pulled towards 0, so that a few corrections undo little.
"""

from dataclasses import replace
from itertools import product

import numpy as np

from hmmtag.core.arrays import Floats, Ints, as_shorts
from hmmtag.core.block import Block
from hmmtag.models.markov.additions import Additions
from hmmtag.models.network.encoder import ONES
from hmmtag.models.network.features import word_fingerprints
from hmmtag.models.network.head import Head, softmax
from hmmtag.models.network.network import Layer

_STEPS, _BATCH_WORDS = 60, 2000
_USUAL_WEIGHT = 10  # of a correction, which then counts as one example
_DOUBTED = 0.5  # a word whose tag had less probability gets scores of its own
_MARGIN = 3  # by which those must win, so that they also win in other contexts
_WEIGHT_RATE, _WORD_RATE = 0.01, 1.0
# A pull is 1 / the variance of a Gaussian prior. A word's grows with its count, since a common word
# has much evidence against its corrections.
_WORD_PULL, _PULL_OF_A_COUNT = 0.01, 0.005
_OLD_TAG_PULL, _NEW_TAG_PULL = 300_000, 300  # on its weights
_RARE = 500  # a word's first so many sightings pull less


class _Change:
    """What is to be added to some numbers, learned by RMSProp."""

    def __init__(self, shape: tuple[int, int], rate: float, pull: Floats) -> None:
        self.values, self._squares = np.zeros(shape), np.zeros(shape)
        self._rate, self._pull = rate, pull

    def step(self, slopes: Floats, progress: float) -> None:
        slopes = slopes + self._pull * self.values
        self._squares += 0.1 * (slopes**2 - self._squares)
        # The second term keeps a step from overshooting where the pull is strong.
        steps = slopes / (np.sqrt(self._squares) + self._pull * self._rate)
        self.values -= self._rate * (1 - progress) * steps


def adapted_head(old: Head, added: Additions) -> Head:
    head, given = _with_new_tags(old, added), np.flatnonzero(added.word_weights)
    if not len(given):
        return head
    block, tag_count = Block(added.sentences, added.lexicon.spelling), len(added.lexicon.tags)
    tags, weights = added.word_tags[given], added.word_weights[given] / _USUAL_WEIGHT
    scores = head.scores(block)[given, :tag_count] / np.float32(ONES["value"])
    states = head.network.states(block)[given] / np.float32(ONES["value"])
    inputs = np.pad(states, ((0, 0), (0, 1)), constant_values=1)  # the last is the bias's

    own = word_fingerprints(block)[given]
    is_doubted = softmax(scores)[np.arange(len(tags)), tags] < _DOUBTED
    scores[is_doubted, tags[is_doubted]] -= _MARGIN
    words = np.union1d(head.words, own[is_doubted])
    # The other words share a last row, which stays 0.
    rows = np.where(np.isin(own, words), words.searchsorted(own), len(words))

    is_old = np.isin(np.arange(tag_count), added.tag_ids)[:, None]
    tag_pulls = np.where(is_old, _OLD_TAG_PULL, _NEW_TAG_PULL)
    of_weights = _Change((tag_count, inputs.shape[1]), _WEIGHT_RATE, tag_pulls)
    of_words = _Change((len(words) + 1, tag_count), _WORD_RATE, _pulls(added, rows, len(words) + 1))
    shuffled = np.random.RandomState(0).permutation(len(tags))
    batches = np.array_split(shuffled, -(-len(tags) // _BATCH_WORDS))
    steps = max(_STEPS, 2 * len(batches))
    # The weights go first. Or the words' own scores would leave them nothing to learn.
    for change, step in product((of_weights, of_words), range(steps)):
        at = batches[step % len(batches)]
        errors = softmax(scores[at] + inputs[at] @ of_weights.values.T + of_words.values[rows[at]])
        errors[np.arange(len(at)), tags[at]] -= 1
        errors *= len(batches) * weights[at, None]  # as if the batch were all the examples
        if change is of_weights:
            slopes = errors.T @ inputs[at]
        else:
            np.add.at(slopes := np.zeros_like(of_words.values), rows[at], errors)
            slopes[-1] = 0
        change.step(slopes, step / steps)

    layer = Layer(
        as_shorts(head.layer.weights + ONES["wide"] * of_weights.values[:, :-1]),
        as_shorts(head.layer.bias + ONES["value"] * of_weights.values[:, -1]),
    )
    word_scores = ONES["value"] * of_words.values[:-1]
    word_scores[words.searchsorted(head.words)] += head.word_scores
    return replace(head, layer=layer, words=words, word_scores=as_shorts(word_scores))


def _pulls(added: Additions, rows: Ints, row_count: int) -> Floats:
    """[rows, 1]; `rows` has one for each word that was given a tag."""
    counts = np.zeros(row_count)
    np.maximum.at(counts, rows, added.lexicon.form_totals[added.form[added.is_given]])
    return (_WORD_PULL + _PULL_OF_A_COUNT * counts**2 / (counts + _RARE))[:, None]


def _with_new_tags(head: Head, added: Additions) -> Head:
    """A new tag starts as the mean of the old ones, which is never likely."""
    old_tags, count = added.tag_ids[:-1], len(added.lexicon.tags)
    weights, bias = (np.repeat(own.mean(0)[None], count, axis=0) for own in head.layer)
    weights[old_tags], bias[old_tags] = head.layer
    word_scores = np.zeros((len(head.words), count), np.int16)
    word_scores[:, old_tags] = head.word_scores.reshape(-1, len(old_tags))
    return replace(head, layer=Layer(as_shorts(weights), as_shorts(bias)), word_scores=word_scores)
