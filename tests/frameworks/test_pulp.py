"""What only PuLP has."""

import pytest

import mb_lazy as mb

pulp = pytest.importorskip("pulp")
ALL_UP = mb.Bands.budget(0.25, 9)
before_4 = pytest.mark.skipif(not hasattr(pulp, "LpStatusOptimal"), reason="PuLP 4 has no such thing")


def shipping():
    problem = pulp.LpProblem("shipping", pulp.LpMaximize)
    ship = problem.add_variable_dicts("ship", [(p, t) for p in "ab" for t in (1, 2)], 0)
    problem += pulp.lpSum(ship.values()) + 7
    for t in (1, 2):
        problem += ship["a", t] + 2 * ship["b", t] <= 10 * t
    return problem, ship


def test_unnamed_rows_go_by_pulps_names_and_have_slacks():
    problem, _ = shipping()
    second = problem.get_constraint_by_name("_C2")
    robust = mb.attach(problem).protect(second, ALL_UP)
    assert robust.optimize().objective == pytest.approx(pulp.value(problem.objective)) == 10 + 16 + 7
    assert list(robust.check().rows) == ["_C2"]
    assert (second.slack, second.pi) == pytest.approx((4, 0.8))
    assert robust.protect(problem.constraints(), ALL_UP).optimize().objective == pytest.approx(8 + 16 + 7)


def test_the_period_is_read_from_a_tuple_in_a_name():
    problem, ship = shipping()
    robust = mb.attach(problem).protect_against("room", ALL_UP, rhs={1: "_C1", 2: "_C2"})
    result = robust.adapt("ship", on={"room": mb.past(0, memory=1)}).optimize()
    assert result.rules[ship["a", 2].name] == pytest.approx({"room[2]": 1})


@before_4
def test_the_status_is_optimal_only_if_the_solve_was():
    problem, ship = shipping()
    robust = mb.attach(problem).protect("*", ALL_UP)
    for edit, status in [
        (lambda: None, "Optimal"),
        (lambda: ship["a", 1].bounds(9, None), "Infeasible"),
        (lambda: ship["a", 1].bounds(None, None), "Unbounded"),
    ]:
        edit()
        if status == "Unbounded":
            problem.objective[ship["a", 1]] = -1
        robust.optimize()
        assert pulp.LpStatus[problem.status] == status
    robust.optimize(time_limit=0, solver="highs")
    assert pulp.LpStatus[problem.status] == "Not Solved"


def test_a_problem_without_an_objective_also_after_pulps_own_solve():
    problem = pulp.LpProblem()
    x = problem.add_variable("x", None, 8)
    problem += x >= 6, "floor"
    problem.solve(pulp.HiGHS(msg=False))
    assert mb.attach(problem).protect("floor", ALL_UP).optimize().solution == pytest.approx({"x": 8})


@before_4
def test_refusals():
    problem, ship = shipping()
    problem.sos1["one"] = {ship["a", 1]: 1, ship["b", 1]: 2}
    with pytest.raises(mb.UnsupportedError, match="SOS constraints 'one'"):
        mb.attach(problem)
    problem, _ = shipping()
    problem += problem.add_variable("x") + problem.add_variable("x") <= 1
    with pytest.raises(mb.InputError, match="Several variables are called 'x'"):
        mb.attach(problem)
