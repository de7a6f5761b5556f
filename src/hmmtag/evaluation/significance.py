"""How far an accuracy can be trusted. The unit is the sentence, as its words err together."""

import numpy as np

from hmmtag.core.arrays import Ints

_RESAMPLES = 2000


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
