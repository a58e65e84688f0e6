import pytest

import mb_lazy as mb

from ...conftest import slow
from .cases import CASES, traced


@pytest.mark.quick_for_each("name", "solver method")
@pytest.mark.parametrize("name", [name for name in CASES if name != "production"])
def test_case(name, solver, method):
    robust = traced(name)
    result = robust.optimize(method, solver=solver)
    assert (result.status, result.solver) == ("optimal", solver)
    assert result.objective == pytest.approx(CASES[name][-1], rel=1e-7)
    check = robust.check()
    assert check.is_robust and not check.other_violations
    assert check.objective == pytest.approx(result.objective)
    if solver == "gurobi":
        assert robust.model.ObjVal == pytest.approx(result.objective)
        assert {name: robust.model.getVarByName(name).X for name in result.solution} == result.solution
    else:
        assert robust.model.SolCount == 0


@pytest.mark.parametrize("method", ["auto", *slow("compact")])
def test_production(method):
    result = traced("production").optimize(method, solver="highs")
    assert result.objective == pytest.approx(CASES["production"][-1], rel=1e-7)


def test_rules_beyond_the_licence_point_to_highs():
    try:
        result = traced("production").optimize("compact")
    except mb.LicenceError as error:
        assert "solver='highs'" in str(error)
    else:
        assert result.objective == pytest.approx(CASES["production"][-1], rel=1e-7)
