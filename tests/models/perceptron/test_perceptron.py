import math
import random
from itertools import product

import numpy as np
import pytest
from toy_models import tagger_of

import hmmtag
from hmmtag.core.arrays import SparseRows
from hmmtag.core.block import Block
from hmmtag.models.perceptron import model as perceptron
from hmmtag.models.perceptron.scorer import PerceptronScorer, Weights
from hmmtag.trellis import viterbi


def accuracy(tagger, corpus, respell=str):
    labels = tagger.label_sents([[respell(word) for word, _ in sentence] for sentence in corpus])
    right = [
        label == tag
        for tags, sentence in zip(labels, corpus, strict=True)
        for label, (_, tag) in zip(tags, sentence, strict=True)
    ]
    return sum(right) / len(right)


def noisy_corpus(seed, count):
    draw = random.Random(seed)
    return [
        [(draw.choice("abcd"), draw.choice("XYZ")) for _ in range(draw.randint(1, 5))]
        for _ in range(count)
    ]


def test_decoding_finds_the_best_of_all_taggings():
    tagger = hmmtag.train(noisy_corpus(0, 60), "perceptron")
    for sentence in noisy_corpus(1, 30):
        scorer = tagger._pipeline.model.scorer(
            Block([[word for word, _ in sentence]]), 0, None, True
        )
        every_tag, rows = SparseRows.of_sets([range(3)]), np.zeros(len(sentence), np.intc)
        scorer.limited((every_tag, rows), insists=True)  # so that no word is taken as certain
        scores = {
            path: math.prod(scorer.edge(at, 3, (3, *path)[at], tag) for at, tag in enumerate(path))
            for path in product(range(3), repeat=len(sentence))
        }
        viterbi.decode(scorer)
        assert tuple(scorer.label_ids()) == max(scores, key=scores.get)


def test_weights_are_averaged_over_all_examples():
    hmm = hmmtag.train([[("a", "X")], [("a", "Y")]])
    hints = perceptron._hmm_features(hmm._pipeline.model, hmm._pipeline.model.lexicon).hints(
        hmm._pipeline.decoder.scorer([["a"], []])
    )

    def means(examples):
        weights = Weights.empty()
        scorer = PerceptronScorer(weights, Block([["a"], []], None), hints, 2, 0)
        scorer.learn(np.array([1], dtype=np.int64), np.array(examples, dtype=np.int64))
        _, tags, values = weights.averaged()
        return values[tags == 1], values[tags == 0]

    # The empty sentence teaches nothing, so one change is in force for all examples, or a quarter.
    (early, opposite), (late, _) = means([0, 1, 1, 1]), means([1, 1, 1, 0])
    assert early.min() > 0
    assert opposite == pytest.approx(-early)
    assert late.max() == pytest.approx(early.max() / 4)


def test_it_learns_what_the_hmm_cannot_see():
    def corpus(seed):
        draw = random.Random(seed)
        return [
            [(signal, "C"), *[(draw.choice("fgh"), "F") for _ in range(3)], ("w", signal.upper())]
            for signal in draw.choices("pq", k=200)
        ]

    assert accuracy(hmmtag.train(corpus(0)), corpus(1)) < 0.95
    assert accuracy(hmmtag.train(corpus(0), "perceptron"), corpus(1)) == 1


def test_no_fold_is_hinted_by_an_hmm_that_saw_it():
    examples = [[(f"w{number}", f"T{number}")] for number in range(10)]
    folds = list(perceptron._folds(examples, None))
    assert [example for fold, _ in folds for example in fold] == examples
    for fold, hmm in folds:
        assert list(hmm.lexicon.forms) == [
            example[0][0] for example in examples if example not in fold
        ]


def test_epochs_and_progress():
    calls = []
    hmmtag.train(noisy_corpus(0, 9), "perceptron", epochs=2, progress=lambda *c: calls.append(c))
    assert [call[1:] for call in calls if "perceptron" in call[0]] == [(1, 2), (2, 2)]
    with pytest.raises(hmmtag.HmmtagError, match="epochs must be at least 1"):
        hmmtag.train(noisy_corpus(0, 9), "perceptron", epochs=0)


def test_it_beats_its_hmm_on_a_treebank(corpora):
    train, dev = (
        list(hmmtag.read_corpus(corpora / f"en_ewt-ud-{split}.conllu.gz"))
        for split in ("train", "dev")
    )
    tagger = hmmtag.train(train, "perceptron")
    assert accuracy(tagger, dev) > max(0.958, accuracy(tagger_of(tagger._pipeline.model.hmm), dev))
    for respell in (str.upper, str.lower, str.capitalize):
        assert accuracy(tagger, dev, respell) > 0.943
