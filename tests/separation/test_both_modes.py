"""Plain Python and compiled code must find the very same scenarios and cuts."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import mb_lazy as mb
from mb_lazy.separation import separator

pytestmark = [pytest.mark.usefixtures("compiled_kernel"), pytest.mark.filterwarnings("error")]
BANDS = {
    "chain": mb.Bands([-0.1, 0.05, 0.2], lower=[1, 0, 0], upper_share=[0.5, 0.4, 0.3]),
    "symmetric": mb.Bands.budget(0.1, 2),
    "nested": mb.Bands([(-0.3, 0.1), (-0.1, 0.2), 0.05], lower=[0, 0, 1], upper_share=[0.3, 0.3, 0.5]),
}


def outcome(rows, x):
    try:
        cuts = rows.cuts(x, -np.inf)
        return rows.slack(x), cuts.rows, cuts.A.toarray(), cuts.b, rows.cuts(x).rows
    except OverflowError as error:
        return str(error)


def uncompile(monkeypatch):
    for name in ("worst_cases", "scenario_rows"):
        monkeypatch.setattr(separator, name, getattr(separator, name).run_uncompiled)


@pytest.mark.parametrize("n", [4, 32, 33, 63, 64, 65, 100])
@pytest.mark.parametrize("engine", ["auto", "flow"])
@pytest.mark.parametrize("bands", BANDS)
def test_ties_full_words_and_heaps(n, engine, bands, monkeypatch):
    rng = np.random.default_rng(n)
    a, x = rng.choice([-2, 2, 3.5], (2, n)), rng.choice([-1, 0, 1, 1.7], n)
    rows = mb.UncertainMatrix(a, a @ x + [0, 1e3], BANDS[bands], separation=engine)
    expected = outcome(rows, x)
    uncompile(monkeypatch)
    np.testing.assert_equal(outcome(rows, x), expected)


@pytest.mark.parametrize("engine", ["auto", "flow"])
@pytest.mark.parametrize("bands", BANDS)
@pytest.mark.parametrize("x", [[1e308, 1, 1, 1], [1e308, -1e308, 1, 0], [1e308] * 4, [5e-324, 0, 0, 0]])
def test_extreme_values_raise_no_warning(x, bands, engine, monkeypatch):
    rows = mb.UncertainMatrix([[20, 30, 4, 5]], 1, BANDS[bands], separation=engine)
    expected = outcome(rows, x)
    uncompile(monkeypatch)
    np.testing.assert_equal(outcome(rows, x), expected)


def test_threads_carry_on_while_one_of_them_changes_over(monkeypatch):
    a, x = np.arange(2.0, 82).reshape(4, 20), np.ones(20)
    expected = a @ x + 0.1 * a[:, -2:].sum(axis=1)
    monkeypatch.setattr(separator, "worst_cases", type(separator.worst_cases)(separator.worst_cases.source))
    monkeypatch.setenv("MB_LAZY_COMPILE", "never")

    def worst(k):
        if k == 8:
            monkeypatch.setenv("MB_LAZY_COMPILE", "always")
        return -mb.UncertainMatrix(a, 0, BANDS["symmetric"]).slack(x)

    with ThreadPoolExecutor(4) as pool:
        assert np.allclose(list(pool.map(worst, range(24))), expected)
    assert separator.worst_cases.func.signatures
