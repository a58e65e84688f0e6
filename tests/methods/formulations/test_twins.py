"""Rows that share one compact form, and rows that only look as if they could."""

import random
from dataclasses import replace

import numpy as np
import pytest

from mb_lazy.methods.auto import lp as tuned_lp

from ...conftest import batches
from ...enumeration import INF, Case, Row, Uncertainty, solve_by_enumeration
from ...models import attached
from ..auto.test_lp import BATCH, assert_matches_enumeration, random_lp

pytestmark = [
    pytest.mark.filterwarnings("ignore::mb_lazy.ModelWarning"),
    pytest.mark.usefixtures("every_row_is_compact"),
]
SYMMETRIC = {"deviations": [(-0.2, 0.2)], "upper": [2]}
PAIRED = {"deviations": [-0.2, 0.2], "upper": [1, 1]}
LOPSIDED = {"deviations": [-0.2, 0.2], "upper": [1, 2]}


def mirrored(deviation):
    return (-deviation[1], -deviation[0]) if np.ndim(deviation) else -deviation


def with_lookalikes(case, rng):
    """Each uncertain row again with other limits, which are the tighter ones, and perhaps with one change."""
    rows = []
    for row in case.rows:
        if (u := row.uncertainty) is None:
            continue
        a, step = list(row.a), 0.5 * max(map(abs, row.a))
        lower, upper = row.lower + step, row.upper - step
        if rng.random() < 0.5:
            a, lower, upper = [-value for value in a], -upper, -lower
        if (change := rng.random()) < 0.25:
            u = replace(u, bands=u.bands | {"deviations": list(map(mirrored, u.bands["deviations"]))})
        elif change < 0.4:
            u = replace(u, bands=u.bands | {"deviations": u.bands["deviations"][::-1]})
        elif change < 0.55:
            a[rng.randrange(len(a))] *= -1
        rows += [Row(a, lower, upper, u)] * (lower < upper)
    return replace(case, rows=rows + case.rows if rng.random() < 0.5 else case.rows + rows)


@pytest.mark.parametrize("first", batches(400, BATCH, quick=1))
def test_lookalikes_match_enumeration(first, env, monkeypatch):
    monkeypatch.setattr(tuned_lp, "_DEGENERATE", 0)  # so HiGHS takes interior point, mostly on the dual
    for seed in range(first, first + BATCH):
        assert_matches_enumeration(with_lookalikes(random_lp(seed, is_box=False), random.Random(seed)), env)


@pytest.mark.parametrize("first", batches(200, BATCH, quick=1))
def test_lookalikes_with_integers_match_enumeration(first, solver, env):
    for seed in range(first, first + BATCH):
        case = random_lp(seed, is_box=False)
        kinds = "".join(random.Random(seed).choices("BBI", k=len(case.cost)))
        case = replace(case, kinds=kinds, lower=[0] * len(kinds), upper=[1 + 3 * (k == "I") for k in kinds])
        case = with_lookalikes(case, random.Random(seed))
        if (expected := solve_by_enumeration(case, env)) is not None:
            result = attached(case, solver, env)[0].optimize()
            assert (result.status, result.objective) == (expected[0], pytest.approx(expected[1], abs=1e-4))


@pytest.mark.parametrize(
    ("uncertainty", "forms"),
    [
        (Uncertainty(SYMMETRIC), 1),
        (Uncertainty(PAIRED), 1),
        (Uncertainty(LOPSIDED), 2),
        (Uncertainty(SYMMETRIC, rhs=True), 2),
    ],
)
def test_two_sides_share_a_form_if_their_deviation_is_the_same(uncertainty, forms, env):
    def added_columns(*limits):
        rows = [Row([3, 5, -4, 7], lower, upper, uncertainty) for lower, upper in limits]
        case = Case([-1, -2, 1, -1], [-5] * 4, [5] * 4, "CCCC", rows)
        robust = attached(case, "gurobi", env)[0]
        assert robust.optimize().objective == pytest.approx(solve_by_enumeration(case, env)[1])
        return robust.model.NumVars - 4

    assert added_columns((-INF, 9), (-9, INF)) == forms * added_columns((-INF, 9)) > 0


def test_each_row_keeps_the_price_of_its_own_uncertain_right_hand_side(solver, env):
    def case(first=90, second=90):
        u = Uncertainty(SYMMETRIC, variables=[0, 1], rhs=True)
        rows = [Row([3, 5, 1, 0], upper=first, uncertainty=u), Row([3, 5, 0, 1], upper=second, uncertainty=u)]
        return Case([0, 0, 1, 2], [1, 1, 0, 0], [1, 1, INF, INF], "CCCC", rows, maximize=True)

    usual, *raised = (solve_by_enumeration(each, env)[1] for each in (case(), case(91), case(second=91)))
    robust = attached(case(), solver, env)[0]
    robust.optimize()
    assert robust.shadow_prices() == pytest.approx({"r0": raised[0] - usual, "r1": raised[1] - usual})
