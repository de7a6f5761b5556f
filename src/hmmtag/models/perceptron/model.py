"""An averaged structured perceptron that also sees the default HMM's posteriors."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from hmmtag.core import checks
from hmmtag.core.arrays import Ids, Ints
from hmmtag.core.block import Block
from hmmtag.core.counts import count_corpus, merge_counts
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import ModelRecord
from hmmtag.models.contextual.model import ContextualModel
from hmmtag.models.contextual.training import estimate_model
from hmmtag.models.model import Limits, Model
from hmmtag.models.perceptron.scorer import HmmFeatures, PerceptronScorer, Weights
from hmmtag.trellis import viterbi
from hmmtag.trellis.scorer import Scorer
from hmmtag.types import Progress, TaggedSentence

_FOLDS = 4
_BEAM = 4.0
_HMM_BEAM = 7.0  # wider than for tagging, so that a posterior near 1 can be relied on
_LONGEST_EXAMPLE = 200  # words between two changes of the weights
WEIGHT_STEP = 1 / 256  # weights are stored as whole multiples of this
_SMALLEST_WEIGHT = 4  # in steps; smaller ones add size and no accuracy
_LARGEST_WEIGHT = 2**31


@dataclass(frozen=True)
class StoredWeights:
    """Sparse rows of averaged weights, one row a feature."""

    keys: NDArray[np.uint64]
    sizes: Ints
    tags: Ints  # [weights]
    steps: Ints

    @classmethod
    def averaged(cls, weights: Weights) -> "StoredWeights":
        keys, tags, means = weights.averaged()
        steps = np.rint(means / WEIGHT_STEP).astype(np.int64)
        kept = np.flatnonzero(np.abs(steps) >= _SMALLEST_WEIGHT)
        kept = kept[np.lexsort((tags[kept], keys[kept]))]
        keys, sizes = np.unique(keys[kept], return_counts=True)
        return cls(keys, sizes.astype(np.int64), tags[kept], steps[kept])

    def store(self, record: ModelRecord) -> None:
        record.arrays["perceptron.keys"] = self.keys
        for name in ("sizes", "tags", "steps"):
            record.put_integers(f"perceptron.{name}", getattr(self, name))

    @classmethod
    def restore(cls, record: ModelRecord, tag_count: int) -> "StoredWeights":
        keys = record.array("perceptron.keys", "u").astype(np.uint64)
        sizes = record.integers("perceptron.sizes", length=len(keys), low=1, below=tag_count + 1)
        tags = record.integers("perceptron.tags", length=int(sizes.sum()), below=tag_count)
        steps = record.integers(
            "perceptron.steps", length=len(tags), low=-_LARGEST_WEIGHT, below=_LARGEST_WEIGHT
        )
        return cls(keys, sizes, tags, steps)


class PerceptronModel(Model):
    """Its lexicon is its HMM's, and its model file is that HMM's with the weights added."""

    method = "perceptron"

    def __init__(self, hmm: ContextualModel, rows: StoredWeights, epochs: int) -> None:
        self.lexicon, self.settings = hmm.lexicon, {"beam": hmm.beam, "epochs": epochs}
        self.hmm, self._rows, self._hmm_features = hmm, rows, _hmm_features(hmm, hmm.lexicon)
        values = rows.steps.astype(np.float64) * WEIGHT_STEP
        self._weights = Weights(rows.keys, rows.sizes, rows.tags, values)

    def scorer(self, block: Block, beam: float, limits: Limits | None, insists: bool) -> Scorer:
        hmm_scorer = self.hmm.scorer(block, self.hmm.beam).limited(limits, insists)
        hints, tag_count = self._hmm_features.hints(hmm_scorer), len(self.lexicon.tags)
        scorer = PerceptronScorer(self._weights, block, hints, tag_count, beam)
        return scorer.limited(limits, insists)

    def choose(self, block: Block, limits: Limits | None, insists: bool) -> Ids:
        viterbi.decode(scorer := self.scorer(block, _BEAM, limits, insists))
        return scorer.label_ids()

    def store(self, record: ModelRecord) -> None:
        self.hmm.store(record)
        self._rows.store(record)

    @classmethod
    def restore(cls, record: ModelRecord, lexicon: Lexicon) -> "PerceptronModel":
        return cls(
            ContextualModel.restore(record, lexicon),
            StoredWeights.restore(record, len(lexicon.tags)),
            checks.whole_number("epochs", record.settings.get("epochs"), 1),
        )


def train_perceptron(
    sentences: list[TaggedSentence], *, epochs: int = 6, progress: Progress | None = None
) -> PerceptronModel:
    epochs = checks.whole_number("epochs", epochs, 1)
    report = progress or (lambda stage, done, total: None)
    # A corpus without sentence breaks would otherwise give one update an epoch, and no folds.
    examples = [
        sentence[start : start + _LONGEST_EXAMPLE]
        for sentence in sentences
        for start in range(0, len(sentence), _LONGEST_EXAMPLE)
    ]
    hmm = estimate_model(count_corpus(sentences), beam=_HMM_BEAM)
    lexicon, hints = hmm.lexicon, b""
    for done, (fold, others) in enumerate(_folds(examples, hmm), 1):
        unseen = Block(_words(fold), others.lexicon.spelling)
        hints += _hmm_features(others, lexicon).hints(others.scorer(unseen, others.beam))
        report("Cross-validating the HMM", done, min(_FOLDS, len(examples)))

    weights, block = Weights.empty(), Block(_words(examples), lexicon.spelling)
    scorer = PerceptronScorer(weights, block, hints, len(lexicon.tags), _BEAM)
    gold = np.array([lexicon.tag_ids[tag] for example in examples for _, tag in example], np.int64)
    shuffler = np.random.RandomState(0)  # the legacy generator, whose stream is frozen
    for epoch in range(1, epochs + 1):
        scorer.learn(gold, shuffler.permutation(len(examples)).astype(np.int64))
        report("Training the perceptron", epoch, epochs)
    return PerceptronModel(hmm, StoredWeights.averaged(weights), epochs)


def _folds(
    examples: list[TaggedSentence], whole: ContextualModel
) -> Iterator[tuple[list[TaggedSentence], ContextualModel]]:
    """Each part of the corpus with an HMM trained on the rest, which errs there as on new text.

    Parts are unbroken runs, so that a document's own words are as unknown as a new document's.
    """
    count = min(_FOLDS, len(examples))
    bounds = [len(examples) * index // count for index in range(count + 1)]
    folds = [examples[start:end] for start, end in pairwise(bounds)]
    counts = [count_corpus(fold) for fold in folds]
    for index, fold in enumerate(folds):
        rest = counts[:index] + counts[index + 1 :]
        yield fold, estimate_model(merge_counts(rest), beam=_HMM_BEAM) if rest else whole


def _hmm_features(hmm: ContextualModel, lexicon: Lexicon) -> HmmFeatures:
    tag_ids = np.array([lexicon.tag_ids[tag] for tag in hmm.lexicon.tags], dtype=np.int64)
    return HmmFeatures(hmm.words.lexicon, tag_ids)


def _words(sentences: list[TaggedSentence]) -> list[list[str]]:
    return [[word for word, _ in sentence] for sentence in sentences]
