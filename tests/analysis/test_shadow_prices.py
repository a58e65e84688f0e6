import copy

import pytest

import mb_lazy as mb

from ..enumeration import Case, Row, Uncertainty, solve_by_enumeration
from ..models import attached, knapsack


@pytest.mark.quick_for_each("rhs sign", "solver method")
@pytest.mark.parametrize("rhs", [False, True])
@pytest.mark.parametrize("sign", [1, -1])
def test_shadow_prices_match_finite_differences(rhs, sign, solver, method, env):
    u = Uncertainty({"deviations": [-0.2, 0.1], "lower": [1, 0], "upper": [1, 2]}, rhs=rhs)
    rows = [
        Row([12.3, 9.1, 7.7], upper=27.4, uncertainty=u),
        Row([-3.2e-4, -8.9e-4, -5.3e-4], lower=-1.9e-3, uncertainty=u),
        Row([2.1, -1.3, 6.1], 2.9, 30, u),
    ]
    case = Case([sign * c for c in (25, 31, 9)], [0] * 3, [9] * 3, "CCC", rows, maximize=sign > 0)
    robust, _, _ = attached(case, solver, env)
    base, prices = robust.optimize(method).objective, robust.shadow_prices()
    for i, step in enumerate([1e-3, 1e-7, 1e-3]):
        moved = copy.deepcopy(case)
        moved.rows[i].lower += step
        moved.rows[i].upper += step
        assert prices[f"r{i}"] == pytest.approx(
            (solve_by_enumeration(moved, env)[1] - base) / step, rel=1e-3, abs=1e-4
        )
    assert all(prices.values())


def test_shadow_prices_need_a_solved_lp(solver, env):
    robust, _, _ = attached(knapsack(), solver, env)
    with pytest.raises(mb.InputError, match="optimize"):
        robust.shadow_prices()
    robust.optimize()
    with pytest.raises(mb.UnsupportedError, match="MIP"):
        robust.shadow_prices()
