"""The model and its owner's habits survive being attached."""

import gc
from concurrent.futures import ThreadPoolExecutor

import gurobipy as gp
import pytest
from gurobipy import GRB

import mb_lazy as mb

from ..enumeration import Row, Uncertainty, solve_by_enumeration
from ..models import BANDS, attached, build, knapsack, protect

FORCED = Uncertainty({"deviations": [-0.3, 0.05], "lower": [1, 0], "upper": [1, 1]})


def test_the_users_lazy_constraints_hold_beside_ours(method, env):
    def at_most_one_of_the_first_three(model, where):
        if where == GRB.Callback.MIPSOL and sum(model.cbGetSolution(x[:3])) > 1.5:
            model.cbLazy(gp.quicksum(x[:3]) <= 1)

    robust, x, _ = attached(case := knapsack(), "gurobi", env)
    case.rows.append(Row([1, 1, 1, 0, 0], upper=1))
    expected = solve_by_enumeration(case, env)[1]
    assert robust.optimize(method).objective > expected
    assert robust.optimize(method, callback=at_most_one_of_the_first_three).objective == expected
    with robust.callback(at_most_one_of_the_first_three) as cb:
        robust.model.optimize(cb)
    assert cb.result.objective == expected


def test_highs_subscribers_run_and_their_errors_are_raised(method, env):
    robust, _, _ = attached(knapsack(), "highs", env)
    robust.model.cbMipImprovingSolution.subscribe(lambda event: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        robust.optimize(method)


@pytest.mark.parametrize("fails", [False, True])
@pytest.mark.parametrize("kinds", ["BBBBB", "CCCCC"])
def test_detach_leaves_the_model_and_its_parameters_as_they_were(fails, kinds, solver, method, env, tmp_path):
    def written():
        if solver == "highs":
            model.writeModel(str(tmp_path / "m.mps"))
            model.writeOptions(str(tmp_path / "m.prm"))
        else:
            model.write(str(tmp_path / "m.mps"))
            model.write(str(tmp_path / "m.prm"))
        return (tmp_path / "m.mps").read_text(), (tmp_path / "m.prm").read_text()

    case = knapsack(kinds, objective=Uncertainty(BANDS))
    case.rows += [Row([2, 3, 4, 0, 0], 1, 8, FORCED), Row([2, 0, 4, 3, 3], lower=2, uncertainty=FORCED)]
    model, x, rows = build(case, solver, env)
    before = written()
    robust = protect(mb.attach(model), case, x, rows)
    assert robust.optimize(method, time_limit=100).status == "optimal"
    if fails:
        with pytest.raises((ZeroDivisionError, mb.UnsupportedError)):
            robust.optimize(method, time_limit=50, callback=lambda *_: 1 / 0)
    robust.detach()
    robust.detach()
    assert written() == before
    with pytest.raises(mb.InputError, match="detached"):
        robust.optimize()


def test_two_models_in_two_threads(solver, env):
    def solve_often(case):
        with gp.Env(params={"OutputFlag": 0}) as own:
            return {round(attached(case, solver, own)[0].optimize("cuts").objective, 6) for _ in range(15)}

    cases = [knapsack(), knapsack("CCCCC", cost=[1, 2, 3, 4, 5])]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(solve_often, cases)) == [
            {round(solve_by_enumeration(c, env)[1], 6)} for c in cases
        ]


def test_a_second_attach(solver, env):
    robust, _, _ = attached(knapsack(objective=FORCED), solver, env)
    robust.optimize("compact")
    model = robust.model
    with pytest.raises(mb.InputError, match="already attached"):
        mb.attach(model)
    if solver == "gurobi":
        with pytest.raises(mb.InputError, match="copied or written while"):
            mb.attach(model.copy())
    del robust
    gc.collect()
    nominal = knapsack(rows=[Row(row.a, upper=row.upper) for row in knapsack().rows])
    assert mb.attach(model).optimize().objective == pytest.approx(solve_by_enumeration(nominal, env)[1])


def test_the_library_is_silent(solver, method, env, capfd):
    for kinds in ("BBBBB", "CCCCC"):
        attached(knapsack(kinds), solver, env)[0].optimize(method, time_limit=9)
    assert capfd.readouterr() == ("", "")


def test_a_disposed_model(env):
    with gp.Model(env=env) as model:
        robust = mb.attach(model)
    with pytest.raises(mb.InputError, match="disposed"):
        robust.optimize()
    robust.detach()
