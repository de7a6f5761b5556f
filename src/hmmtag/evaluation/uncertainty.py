"""How far an accuracy can be trusted, and whether a tagger's confidence can be believed.

The unit of the significance tests is the sentence, as its words err together.
"""

from dataclasses import dataclass

import numpy as np

from hmmtag.core.arrays import Floats, Ints
from hmmtag.evaluation.scores import Mask

_RESAMPLES = 2000

_BINS = 10
_COVERAGES = (50, 60, 70, 80, 85, 90, 95, 98, 100)  # per cent


def bootstrap_interval(right: Ints, lengths: Ints) -> tuple[float, float] | None:
    """The middle 95% of the accuracies of corpora drawn from these sentences with replacement."""
    if len(lengths) < 2:
        return None
    # Sentences with the same two numbers are interchangeable, so one multinomial draw over the
    # few distinct pairs stands for a whole resampled corpus.
    kinds, counts = np.unique(np.stack([right, lengths], axis=1), axis=0, return_counts=True)
    draws = np.random.default_rng(0).multinomial(len(lengths), counts / len(lengths), _RESAMPLES)
    totals = draws @ kinds
    low, high = np.quantile(totals[:, 0] / totals[:, 1], [0.025, 0.975])
    return float(low), float(high)


def paired_p_value(first: Ints, second: Ints) -> float:
    """The exact two-sided permutation test on two systems' right tags in each sentence.

    It is the chance of a gap at least this large if each sentence's results were swapped between
    the systems by the toss of a coin.
    """
    gaps = first - second
    observed, total = abs(int(gaps.sum())), int(np.abs(gaps).sum())
    if observed == 0:
        return 1.0
    # The gaps that fall to one system sum to s with the coefficient of z^s in the product of
    # (1 + z^gap) / 2. The product is taken at the roots of unity, and transformed back.
    size = 2 ** total.bit_length()
    angles = -2j * np.pi * np.arange(size // 2 + 1) / size
    product = np.ones_like(angles)
    for gap, count in zip(*np.unique(np.abs(gaps), return_counts=True), strict=True):
        product *= ((1 + np.exp(angles * gap)) / 2) ** count
    chances = np.fft.irfft(product, size)[: total + 1]
    extreme = np.abs(2 * np.arange(total + 1) - total) >= observed
    return min(max(round(float(chances[extreme].sum()), 10), 0.0), 1.0)  # drops rounding noise


@dataclass(frozen=True)
class Bin:
    """The tokens whose confidence is from `low` up to `high`, and its mean."""

    low: float
    high: float
    tokens: int
    confidence: float
    accuracy: float


@dataclass(frozen=True)
class Coverage:
    """The share of tokens whose confidence is at least `threshold`, and their accuracy."""

    coverage: float
    threshold: float
    accuracy: float


@dataclass(frozen=True)
class Calibration:
    expected_error: float  # the gap between confidence and accuracy in a bin, averaged by tokens
    bins: list[Bin]  # those that hold a token
    coverage: list[Coverage]


def calibrate(confidence: Floats, right: Mask) -> Calibration:
    places = np.minimum((confidence * _BINS).astype(np.int64), _BINS - 1)
    bins = [
        Bin(
            place / _BINS,
            (place + 1) / _BINS,
            int(held.sum()),
            float(confidence[held].mean()),
            float(right[held].mean()),
        )
        for place in range(_BINS)
        if (held := places == place).any()
    ]
    error = sum(bin.tokens * abs(bin.accuracy - bin.confidence) for bin in bins) / len(right)
    # Tokens of equal confidence stay together, as they would under a threshold.
    surest_first = np.sort(confidence)[::-1]
    thresholds = {float(surest_first[(len(right) * part - 1) // 100]) for part in _COVERAGES}
    coverage = [
        Coverage(float(kept.mean()), threshold, float(right[kept].mean()))
        for threshold in sorted(thresholds, reverse=True)
        for kept in [confidence >= threshold]
    ]
    return Calibration(error, bins, coverage)
