"""Statistical checks that also prove their own power: each must reject the formula when it is wrong by 10%."""

import numpy as np
from scipy import stats

LEVEL = 1e-4
WRONG = 1.1, 0.9


def require_law(lives, survival):
    """Kolmogorov's test accepts this survival curve, and rejects it with the lives 10% longer or shorter."""

    def fits(factor):
        return stats.kstest(lives, lambda cycles: 1 - survival(cycles / factor)).pvalue > LEVEL

    assert fits(1)
    assert not any(map(fits, WRONG))


def require_quantile(lives, probability, quantile):
    def fits(factor):
        return stats.binomtest(int(np.sum(lives <= factor * quantile)), len(lives), probability).pvalue > LEVEL

    assert fits(1)
    assert not any(map(fits, WRONG))


def fits_shares(counts, shares):
    """Pearson's test, with the rare classes pooled."""
    expected = np.sum(counts) * np.asarray(shares) / np.sum(shares)
    group = np.where(expected < 10, expected.argmax(), np.arange(len(expected)))
    observed, expected = np.bincount(group, counts), np.bincount(group, expected)
    return stats.chisquare(observed[expected > 0], expected[expected > 0]).pvalue > LEVEL


def require_shares(counts, shares):
    """The counts fit these shares, and do not with the first one wrong by 10%."""
    assert fits_shares(counts, shares)
    for factor in WRONG:
        first = factor * shares[0]
        assert not fits_shares(counts, [first, *np.multiply(shares[1:], abs(1 - first) / (1 - shares[0]))])
