import itertools

import numpy as np
import pytest
import scipy.stats

import mb_lazy as mb
from mb_lazy.uncertainty.fitting.from_distribution import within_limits


def covered(bands, deviations):
    """The share of observations that are inside, by counting."""
    low, high = np.array(bands.deviations).T
    counts = (np.searchsorted(high, deviations)[:, :, None] == np.arange(len(high))).sum(axis=1)
    within = (deviations.min(axis=1) >= low[0]) & (deviations.max(axis=1) <= high[-1])
    return np.mean(within & (counts >= bands.lower).all(axis=1) & (counts <= bands.upper).all(axis=1))


@pytest.mark.quick_for_each("distribution", "n coverage")
@pytest.mark.parametrize("coverage", [0.5, 0.95])
@pytest.mark.parametrize("n", [1, 17, 200])
@pytest.mark.parametrize(
    "distribution",
    [
        scipy.stats.norm(0, 0.1),
        mb.lognormal_db(5.5),
        scipy.stats.uniform(0.1, 1),
        scipy.stats.t(2),
        scipy.stats.poisson(3, loc=-3),
    ],
)
def test_coverage_of_a_distribution(distribution, n, coverage):
    bands = mb.Bands.from_distribution(distribution, n, coverage=coverage)
    share = covered(bands, distribution.rvs((10_000, n), random_state=0))
    assert share >= coverage - 3 * np.sqrt(coverage * (1 - coverage) / 10_000)
    assert n < 200 or share <= coverage + 0.05


def test_the_multinomial_probability_matches_enumeration():
    mass, lower, upper = np.array([0.2, 0.45, 0.3]), np.array([0, 2, 1]), np.array([2, 4, 3])
    boxes = [c for c in itertools.product(*map(range, lower, upper + 1)) if sum(c) == 6]
    expected = sum(scipy.stats.multinomial.pmf([*counts, 0], 6, [*mass, 0.05]) for counts in boxes)
    assert within_limits(6, mass, lower, upper) == pytest.approx(expected)


def test_both_kinds_of_scipy_distribution_and_decibels():
    old, new = (
        mb.Bands.from_distribution(d, 9) for d in (scipy.stats.norm(0, 2), scipy.stats.Normal(mu=0, sigma=2))
    )
    assert (np.array(old.deviations), old.upper) == (pytest.approx(np.array(new.deviations)), new.upper)
    assert np.std(10 * np.log10(1 + mb.lognormal_db(5.5).rvs(100_000, random_state=0))) == pytest.approx(
        5.5, rel=0.01
    )
    assert mb.lognormal_db(5.5, centre="mean").mean() == pytest.approx(0, abs=1e-12)
    with pytest.raises(mb.InputError, match="valid parameters"):
        mb.Bands.from_distribution(scipy.stats.norm(0, -1), 3)
