"""Bands for independent draws from a distribution, with exact multinomial coverage."""

from itertools import pairwise
from typing import Any

import numpy as np
import scipy.signal
import scipy.stats

from ...core.arguments import probability, whole_number
from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from .band_edges import band_edges, tail_share
from .distributions import Distribution
from .fit import Fit

_MOST_COEFFICIENTS = 10_000_000


def fit_distribution(source: Any, n: int, coverage: float, bands: int) -> Fit:
    distribution, coverage = Distribution(source), probability("coverage", coverage)
    n = whole_number("n", n, 1, _MOST_COEFFICIENTS)
    edges = band_edges(distribution.quantile, float(distribution.cdf(0.0)), tail_share(coverage, n), bands)
    if not np.isfinite(edges).all():
        raise InputError(
            f"coverage={coverage} for n={n} reaches further into the tails than can be computed. Lower it."
        )
    mass = np.diff(np.append(distribution.below(edges[:1]), distribution.cdf(edges[1:])))

    def limits(log_level: float) -> tuple[Ints, Ints]:
        level = np.exp(log_level)
        lower, upper = scipy.stats.binom.ppf(level, n, mass), scipy.stats.binom.isf(level, n, mass)
        return np.asarray(lower, np.int64), np.asarray(upper, np.int64)

    # Cutting this much from both tails of every count is safe by the union bound. Exact sums allow more.
    safe, unsafe = np.log((1 - coverage) / (4 * len(mass))), np.log(0.5)
    for _ in range(20):
        middle = (safe + unsafe) / 2
        safe, unsafe = (
            (middle, unsafe) if within_limits(n, mass, *limits(middle)) >= coverage else (safe, middle)
        )
    lower, upper = limits(safe)
    return Fit(np.array(list(pairwise(edges))), lower.astype(float), upper.astype(float), n)


def within_limits(n: int, mass: Floats, lower: Ints, upper: Ints) -> float:
    """The probability that all `n` draws fall in the bands, with every count inside its limits.

    Multinomial counts are independent Poisson counts given their total, so this is one convolution.
    """
    total = np.ones(1)
    for share, least, most in zip(mass, lower, upper, strict=True):
        total = scipy.signal.convolve(total, scipy.stats.poisson.pmf(np.arange(least, most + 1), n * share))
    rest = n - int(lower.sum())
    if not 0 <= rest < len(total):
        return 0.0
    return float(total[rest] * np.exp(-n * (1 - mass.sum())) / scipy.stats.poisson.pmf(n, n))
