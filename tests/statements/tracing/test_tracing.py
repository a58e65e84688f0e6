import collections
import itertools
import logging
import types

import gurobipy as gp
import numpy as np
import pandas as pd
import pulp
import pytest
import scipy.sparse

import mb_lazy as mb

ONE = mb.Bands.budget(0.1, 1)
Pair = collections.namedtuple("Pair", "first second")


def covering(values, env):
    """Buys as much as 1, 2, 3, ... times the numbers add up to."""
    model = gp.Model(env=env)
    model.addConstr(model.addVar(obj=1, name="x") >= sum(k * v for k, v in enumerate(values, 1)), "need")
    return model


@pytest.mark.parametrize(
    ("data", "flat", "worst"),
    [
        (7, lambda d: [d], "data"),
        (np.float32(7), lambda d: [d], "data"),
        (np.array(7), lambda d: [float(d)], "data"),
        ([[1, 2], [9, 4]], lambda d: d[0] + d[1], "data[1,0]"),
        (Pair(9, 2), lambda d: [d.first, d.second], "data[0]"),
        ({"a": {"x": 1, "y": 9}, "b": [2]}, lambda d: [d["a"]["x"], d["a"]["y"], d["b"][0]], "data[a,y]"),
        (gp.tupledict({(1, "a"): 9, (2, "b"): 2}), lambda d: d.select("*", "*"), "data[1,a]"),
        (collections.defaultdict(float, a=9), lambda d: [d["a"], d["absent"]], "data[a]"),
        (types.MappingProxyType({"a": 9}), lambda d: d.values(), "data[a]"),
        (np.array([[1, 2], [9, 4]]), lambda d: d.ravel(), "data[1,0]"),
        (np.array([0.1, 9.3], np.float32), lambda d: d, "data[1]"),
        (pd.Series([1, 9], index=["a", "b"]), lambda d: [d.loc["a"], d.loc["b"]], "data[b]"),
        (pd.DataFrame({"u": [1, 9], "v": [2, np.nan]}, index=[5, 6]), lambda d: [*d.u, d.v[5]], "data[6,u]"),
    ],
)
def test_data_is_handed_over_in_its_own_type(data, flat, worst, env):
    def build(data):
        seen.append(data)
        return covering(flat(data), env)

    seen, terms = [], [k * float(v) for k, v in enumerate(flat(data), 1)]
    robust = mb.trace(build, data).protect_against("data", ONE)
    assert robust.optimize().objective == pytest.approx(sum(terms) + 0.1 * max(terms), rel=1e-6)
    assert [str(deviation) for deviation in robust.check().rows["need"].scenario] == [f"{worst} +10%"]
    assert seen[0] is data
    assert np.isscalar(data) or {type(given) for given in seen} == {type(data)}


@pytest.mark.parametrize(
    "wrap", [lambda m: (1, m), lambda m: {"m": m}, lambda m: types.SimpleNamespace(model=m)]
)
def test_the_model_may_come_in_a_wrapping(wrap, env):
    robust = mb.trace(
        lambda label, /, *rest, size=5, **more: wrap(covering([size, more["b"]], env)), "a", 1, b=2
    )
    robust.protect_against("size", ONE).protect_against("b", ONE)
    assert robust.optimize().objective == pytest.approx(9.9)
    assert robust.built == wrap(robust.model)


def test_a_function_that_changes_its_argument_or_prints(env, capsys):
    def build(demand, other):
        print("building")
        return covering([demand.pop(), other.pop()], env)

    robust = mb.trace(build, [1, 10], [3]).protect_against("demand", ONE)
    assert robust.optimize().objective == pytest.approx(17)
    assert capsys.readouterr() == ("building\n", "")


def traced_rows(matrix):
    """Row i needs `matrix[i] @ demand`. Returns the number of builds, after checking each row's worst case."""
    demand, calls = np.random.default_rng(0).uniform(1, 100, matrix.shape[1]), []

    def build(demand):
        calls.append(1)
        need = scipy.sparse.eye_array(matrix.shape[0])
        return mb.builders.from_matrices(1, need, 1e4 + matrix @ demand, sense=">=", solver="highs")

    lines = mb.trace(build, demand).protect_against("demand", mb.Bands.budget(0.1, len(demand)))
    slack = lines.check(np.zeros(matrix.shape[0])).to_pandas().set_index("row").slack
    expected = -1e4 - matrix @ demand - 0.1 * abs(matrix) @ demand
    assert slack[[f"row[{i}]" for i in range(matrix.shape[0])]].to_numpy() == pytest.approx(
        expected, rel=1e-9
    )
    return len(calls)


def test_entries_in_cells_of_their_own_take_few_builds():
    assert (
        traced_rows(scipy.sparse.csr_array(scipy.sparse.diags_array(np.linspace(-3, 5, 600))).tocsr()[::-1])
        <= 22
    )


def test_cells_that_mix_entries():
    assert traced_rows(scipy.sparse.diags_array([1.0, -2.0], offsets=[0, 1], shape=(399, 400)).tocsr()) < 140
    assert traced_rows(np.vstack([np.eye(60), np.full(60, 3.0)])) <= 22
    assert traced_rows(np.tril(np.ones((30, 30)))) <= 66


def test_slopes_keep_their_digits_and_equal_ones_cancel():
    """Each row has another constant, so that the same slope is measured with another error."""
    rng = np.random.default_rng(0)
    factors, constants = np.append(10 ** rng.uniform(-3, 3, 20), [1, 0.93]), rng.uniform(0, 50, (2, 22))

    def build(demand):
        need = np.concatenate(factors * (constants + np.array([demand, -demand])))
        return mb.builders.from_matrices(1, np.eye(44), need, sense=">=", solver="highs")

    robust = mb.trace(build, rng.uniform(10, 20, 22)).protect_against("demand", ONE)
    cells = robust._statements.problem().named.cells
    up, down = cells.slope[np.argsort(cells.row)].reshape(2, -1)
    assert up == pytest.approx(factors, rel=5e-14, abs=0)
    assert (list(up), list(up[-2:])) == (list(-down), [1, 0.93])


def test_edits_after_tracing(env):
    def build(demand):
        model = gp.Model(env=env)
        x = model.addVars(2, obj=1, name="x")
        return model, model.addConstr(x[0] >= 1), model.addConstr(x[1] >= demand, "need"), x

    robust = mb.trace(build, 10)
    model, first, need, x = robust.built
    model.remove(first)
    model.addConstr(x[0] >= 3)
    assert robust.protect_against("demand", ONE).optimize().objective == pytest.approx(14)
    need.RHS = 20
    with pytest.raises(mb.InputError, match="row 'need', which was edited after trace"):
        robust.optimize()
    model.remove(need)
    assert robust.optimize().objective == pytest.approx(3)


def test_the_users_object_and_files_keep_the_true_data(env, tmp_path):
    class Planner:
        def __init__(self):
            self.rows = {}

        def build(self, demand):
            self.model = covering([demand], env)
            self.rows["need"] = demand
            (tmp_path / "log").write_text(str(demand))
            return self

    planner = Planner()
    robust = mb.trace(planner.build, 10).protect_against("demand", ONE)
    assert robust.optimize().objective == planner.model.ObjVal == pytest.approx(11)
    assert (planner.rows, (tmp_path / "log").read_text()) == ({"need": 10}, "10")


def test_a_bend_between_two_entries_is_found(env):
    for first, second in itertools.permutations(range(4), 2):
        demand = [125 if k == second else 100 for k in range(4)]
        robust = mb.trace(lambda d, i, j: covering([max(0, d[i] - d[j])], env), demand, first, second)
        with pytest.raises(mb.UnsupportedError, match="not affine"):
            robust.protect_against("d", mb.Bands.budget(0.2, 2))


def test_only_the_first_build_logs(caplog):
    def build(demand):
        logging.getLogger("grid").warning("no carrier")
        problem = pulp.LpProblem()
        problem += problem.add_variable("x") >= demand
        return problem

    mb.trace(build, demand=5.0).protect_against("demand", mb.Bands.budget(0.1, 1))
    logging.getLogger("grid").warning("later")
    assert caplog.messages == ["no carrier", "later"]


def test_data_in_the_constant_of_a_pulp_objective():
    def build(price, hands_it_over):
        problem, gurobi = pulp.LpProblem(), pulp.GUROBI(msg=False)
        now = problem.add_variable("now", 0, 100)
        problem += 11 * now + price * (100 - now)
        gurobi.buildSolverModel(problem)
        if hands_it_over:
            problem.solverModel.ObjCon = problem.objective.constant
        return problem.solverModel, gurobi, problem

    bands = mb.Bands.budget(0.3, 1)
    with pytest.raises(mb.UnsupportedError, match="ObjCon"):
        mb.trace(build, 10, False).protect_against("price", bands)
    assert mb.trace(build, 10, True).protect_against("price", bands).optimize().objective == pytest.approx(
        1100
    )


def test_dates_as_keys(env):
    demand = pd.Series([1.0, 2.0], pd.date_range("2026-01-01", periods=2))
    robust = mb.trace(lambda d: covering(d, env), demand).protect_against("d", ONE, scale={"2026-01-02": 50})
    assert robust.optimize().objective == pytest.approx(15)
