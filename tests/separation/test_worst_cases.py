"""Sorting, flow, networkx, enumeration and an LP must all find the same worst case."""

import itertools
import random

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import mb_lazy as mb

from ..conftest import slow
from ..enumeration import Uncertainty, scenarios
from ..models import random_deviation

ENGINES = ["auto", "flow", "networkx"]
steps = st.integers(-4, 4).map(lambda k: k / 8)
deviations = steps | st.tuples(steps, steps).map(lambda pair: tuple(sorted(pair)))


@st.composite
def short_rows(draw):
    n, size = draw(st.integers(1, 5)), draw(st.integers(1, 3))
    lower = draw(st.lists(st.integers(0, 2), min_size=size, max_size=size).filter(lambda v: sum(v) <= n))
    per_band = st.lists(deviations, min_size=size, max_size=size)
    bands = {
        "deviations": draw(per_band),
        "lower": lower,
        "upper": [k + draw(st.integers(0, 3)) for k in lower],
    }
    table = {j: draw(per_band) for j in range(n)} if draw(st.booleans()) else None
    a = draw(st.lists(st.sampled_from([-3, -1, 1, 2, 5]), min_size=n, max_size=n))
    return a, draw(st.lists(st.integers(-3, 3), min_size=n, max_size=n)), Uncertainty(bands, table=table)


@pytest.mark.slow
@pytest.mark.usefixtures("compiled_kernel")
@settings(max_examples=500, derandomize=True, deadline=None)
@given(short_rows(), st.sampled_from([1, -1]))
def test_engines_match_enumeration(row, sign):
    a, x, u = row
    listed = {tuple(sign * np.array(coefficients)) for coefficients, _ in scenarios(a, 0, u)}
    for engine in ENGINES:
        rows = mb.UncertainMatrix(
            [a], 0, mb.Bands(**u.bands), sense="<=" if sign > 0 else ">=", table=u.table, separation=engine
        )
        assert -rows.slack(x)[0] == max(np.dot(scenario, x) for scenario in listed)
        cut = rows.cuts(x, -np.inf).A.toarray()[0]
        assert tuple(cut) in listed
        assert cut @ x == -rows.slack(x)[0]


def worst_by_lp(gain, lower, upper):
    n, size = gain.shape
    per_item, per_band = (
        scipy.sparse.kron(np.eye(n), np.ones(size)),
        scipy.sparse.kron(np.ones(n), np.eye(size)),
    )
    matrix = scipy.sparse.vstack([per_item, per_band, -per_band])
    return -scipy.optimize.linprog(-gain.ravel(), matrix, np.r_[np.ones(n), upper, -np.array(lower)]).fun


@pytest.mark.usefixtures("compiled_kernel")
@pytest.mark.parametrize("seed", [*range(12), *slow(*range(12, 120))])
def test_long_rows_match_the_linear_program(seed):
    rng, numbers = random.Random(seed), np.random.default_rng(seed)
    n, size = rng.choice([9, 17, 31, 33, 64, 65, 150]), rng.randint(1, 8)
    edges = sorted([0, *(rng.randint(-9, 9) / 20 for _ in range(size))])
    shapes = [
        [random_deviation(rng) for _ in range(size)],
        [rng.randint(-5, 5) / 20 for _ in range(size)],
        list(itertools.pairwise(edges)),
        [(-abs(edge), abs(edge)) for edge in edges[1:]],
    ]
    lower = [rng.choice([0, rng.randint(0, n // size)]) for _ in range(size)]
    bands = mb.Bands(shapes[seed % 4], lower=lower, upper=[k + rng.choice([0, 1, n // 5, n]) for k in lower])
    x = numbers.integers(rng.choice([-3, 0]), 4, n) if seed % 3 else numbers.normal(size=n)
    # Several rows in one call, since each starts from what the one before left behind.
    a = numbers.choice([-2, 1, 1, 3.5, 8], (5, n)) * [[1], [1], [1], [1e3], [1]]
    a[1], a[2] = np.abs(a[1]), -np.abs(a[2])
    ends = np.array([d if isinstance(d, tuple) else (d, d) for d in bands.deviations])
    table = np.sort(numbers.normal(size=(n, size, 2)), axis=2)

    expected = [worst_by_lp(((row * x)[:, None, None] * ends).max(axis=2), *bands.counts(n)) for row in a]
    for engine in ENGINES[: 3 if n < 40 else 2]:
        assert -mb.UncertainMatrix(a, a @ x, bands, separation=engine).slack(x) == pytest.approx(
            expected, abs=1e-7
        )
    general = worst_by_lp((x[:, None, None] * table).max(axis=2), *bands.counts(n))
    assert -mb.UncertainMatrix(a, a @ x, bands, table=table).slack(x) == pytest.approx(
        [general] * 5, abs=1e-7
    )


def test_a_matrix_large_enough_for_threads_matches_the_budget_formula():
    rng = np.random.default_rng(0)
    a, x = rng.uniform(1, 2, (3000, 50)), rng.normal(size=50)
    expected = a @ x + 0.1 * np.sort(np.abs(a * x))[:, -3:].sum(axis=1)
    rows = mb.UncertainMatrix(a, 0, mb.Bands.budget(0.1, 3))
    assert -rows.slack(x) == pytest.approx(expected)
    assert rows.cuts(x).rows.tolist() == np.flatnonzero(expected > 1e-6).tolist()


def test_certain_and_tiny_rows_keep_their_place_and_size():
    rows = mb.UncertainMatrix([[1, 1], [2e-6, 0]], [1, 1e-6], mb.Bands([0.5]), exact="unit")
    assert rows.slack([1, 1]) == pytest.approx([-1, -2e-6])
    cuts = rows.cuts([1, 1])
    assert cuts.A.toarray() == pytest.approx(np.array([[1, 1], [3e-6, 0]]))
    assert cuts.b.tolist() == [1, 1e-6]


def test_the_flow_refuses_gains_that_overflow():
    rows = mb.UncertainMatrix([[20, 30, 4]], 1, mb.Bands([-0.1, 0.2], lower=[1, 0]), separation="flow")
    with pytest.raises(OverflowError, match="too large"):
        rows.slack([1e308, -1e308, 1])
