"""Whether a tagger's confidence can be believed, and what it buys."""

from dataclasses import dataclass

import numpy as np

from hmmtag.core.arrays import Floats
from hmmtag.evaluation.outcomes import Mask

_BINS = 10
_COVERAGES = (50, 60, 70, 80, 85, 90, 95, 98, 100)  # per cent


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
