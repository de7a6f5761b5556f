"""The bootstrap, the paired test and calibration, against their plain definitions."""

import random
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.calibration import calibration_curve

import hmmtag
from hmmtag.evaluation.uncertainty import bootstrap_interval, calibrate, paired_p_value


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=9))
def test_the_p_value_equals_trying_every_swap(scores):
    gaps = [first - second for first, second in scores]
    swaps = list(product([1, -1], repeat=len(gaps)))
    extreme = sum(abs(np.dot(signs, gaps)) >= abs(sum(gaps)) for signs in swaps)
    assert paired_p_value(*np.array(scores).T) == pytest.approx(extreme / len(swaps), abs=1e-9)


def test_the_interval_equals_resampling_sentences_one_by_one():
    chance = random.Random(1)
    # Whole sentences go wrong together, so resampling tokens would give far too narrow an interval.
    lengths = [chance.randint(5, 30) for _ in range(200)]
    sentences = [(length * (chance.random() < 0.8), length) for length in lengths]
    sums = [np.sum(chance.choices(sentences, k=200), axis=0) for _ in range(2000)]
    expected = np.quantile([right / tokens for right, tokens in sums], [0.025, 0.975])
    interval = bootstrap_interval(*np.array(sentences).T)
    assert interval == pytest.approx(expected, abs=0.008)
    assert interval == bootstrap_interval(*np.array(sentences).T)


def test_calibration_bins_equal_scikit_learns():
    chance = np.random.default_rng(1)
    confidence = np.append(chance.random(500), 1.0)
    right = chance.random(501) < confidence**2
    accuracies, means = calibration_curve(right, confidence, n_bins=10)
    sizes = np.histogram(confidence, 10, (0, 1))[0]
    result = calibrate(confidence, right)
    assert [bin.accuracy for bin in result.bins] == pytest.approx(accuracies)
    assert result.expected_error == pytest.approx(
        np.average(abs(accuracies - means), weights=sizes)
    )


def test_coverage_keeps_tokens_of_equal_confidence_together():
    result = calibrate(np.array([1, 1, 1, 0.6, 0.3]), np.array([1, 1, 0, 1, 0], dtype=bool))
    rows = [(row.threshold, row.coverage, row.accuracy) for row in result.coverage]
    assert rows == [(1, 3 / 5, 2 / 3), (0.6, 4 / 5, 3 / 4), (0.3, 1, 3 / 5)]


def test_confidence_is_that_of_the_predicted_tag():
    tagger = hmmtag.train([[("a", "X")]] * 3 + [[("a", "Y")]], "bigram", smoothing="none")
    (confidence,) = tagger.confidences(["a"], ["X"])
    assert confidence > 0.5
    calibration = hmmtag.evaluate(tagger, [[("a", "Y")]]).calibration
    assert calibration.expected_error == pytest.approx(confidence)
