import numpy as np
import pandas as pd
import pytest
import scipy.stats

import mb_lazy as mb

from ...models import build, knapsack

WEIGHTS = np.array([12, 9, 7, 6, 4])


def covered(bands, deviations):
    """The share of observations that are inside, by counting."""
    low, high = np.array(bands.deviations).T
    counts = (np.searchsorted(high, deviations)[:, :, None] == np.arange(len(high))).sum(axis=1)
    within = (deviations.min(axis=1) >= low[0]) & (deviations.max(axis=1) <= high[-1])
    return np.mean(within & (counts >= bands.lower).all(axis=1) & (counts <= bands.upper).all(axis=1))


@pytest.mark.quick_for_each("correlation")
@pytest.mark.parametrize(("observations", "coverage"), [(29, 0.95), (60, 0.8), (400, 0.9)])
@pytest.mark.parametrize("correlation", [0, 0.8])
def test_coverage_of_samples(observations, coverage, correlation):
    rng, shares = np.random.default_rng(0), []

    def draw(count):
        normal = correlation * rng.normal(size=(count, 1)) + (1 - correlation) * rng.normal(size=(count, 8))
        return np.exp(0.5 * normal) * np.geomspace(1, 1000, 8)

    for seed in range(300):
        bands = mb.Bands.from_samples(draw(observations), coverage=coverage, seed=seed)
        shares.append(covered(bands, (draw(200) - bands.nominal) / bands.scale))
    assert coverage - 3 * scipy.stats.sem(shares) <= np.mean(shares) <= coverage + 0.06


def test_correlation_widens_the_counts_and_spreads_become_scales():
    rng = np.random.default_rng(0)
    apart = mb.Bands.from_samples(rng.normal(size=(2000, 30)) * np.arange(1, 31))
    together = mb.Bands.from_samples(rng.normal(size=(2000, 1)) + 0.1 * rng.normal(size=(2000, 30)))
    assert max(apart.upper) < 22 < max(together.upper)
    assert apart.scale == pytest.approx(np.arange(1, 31), rel=0.1)


def test_bad_samples():
    with pytest.raises(mb.InputError, match="at least 109 observations, and there are 50"):
        mb.Bands.from_samples(np.eye(50), coverage=0.99)
    with pytest.raises(mb.InputError, match=r"samples\['a'\]\[1\] is nan"):
        mb.Bands.from_samples(pd.DataFrame({"a": [1, None] * 30}))
    with pytest.raises(mb.InputError, match="ever deviates"):
        mb.Bands.from_samples(np.full((50, 2), 0.1))
    with pytest.raises(mb.InputError, match="strictly between"):
        mb.Bands.from_samples(np.eye(50), coverage=95)


@pytest.fixture
def history():
    values = WEIGHTS * np.random.default_rng(0).normal(1, [0.02, 0.1, 0, 0.05, 0.05], (300, 5))
    return pd.DataFrame(
        values, columns=list("abcde"), index=pd.date_range("2025-01-01", periods=300, name="date")
    )


def test_bands_fitted_to_another_row_are_refused(history, env):
    robust, bands = mb.attach(build(knapsack(), "gurobi", env)[0]), mb.Bands.from_samples(history.to_numpy())
    robust.protect("r0", bands)
    with pytest.raises(mb.InputError, match=r"row 'r1' the coefficient of 'x0' is 3.*fitted around 1[12]"):
        robust.protect("r1", bands)
    assert len(robust.protect("r1", bands, scale=bands.scale).check([1] * 5).rows) == 2


def test_ratios_are_fitted_around_the_nominal_values():
    ratios, nominal = np.random.default_rng(0).normal(1, 0.1, (100, 3)), np.array([2.0, 30, 400])
    history = mb.read_history(ratios, values="ratios")
    assert mb.Bands.from_samples(history, nominal=nominal) == mb.Bands.from_samples(
        ratios * nominal, nominal=nominal
    )
    with pytest.raises(mb.InputError, match="nominal="):
        mb.Bands.from_samples(history)
