import collections
import types

import gurobipy as gp
import numpy as np
import pandas as pd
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
        <= 12
    )


def test_cells_that_mix_entries():
    assert traced_rows(scipy.sparse.diags_array([1.0, -2.0], offsets=[0, 1], shape=(399, 400)).tocsr()) < 130
    assert traced_rows(np.vstack([np.eye(60), np.full(60, 3.0)])) <= 12
    assert traced_rows(np.tril(np.ones((30, 30)))) <= 60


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
