"""Calls that probably do not mean what they do are warned of, once, and the others stay silent."""

import warnings

import gurobipy as gp
import numpy as np
import pytest

import mb_lazy as mb

from .named_data.cases import CASES, traced

BOTH, UP = mb.Bands.budget(0.1, 1), mb.Bands([0.1], upper=[1])


@pytest.fixture
def robust(solver, env):
    built = mb.builders.from_matrices(
        [1, 2, 3],
        [[2, 3, 0], [4, -5, 6], [1, 2, 1], [1, 1, 1], [0, 7, -1]],
        [20, 30, 2, 5, 0],
        sense=["<=", "<=", ">=", "==", "=="],
        names=["x", "y", "z"],
        row_names=["cap_a", "cap_b", "need", "sum_all", "mix"],
        solver=solver,
        env=env,
    )
    return mb.attach(built.model)


def said(call):
    with warnings.catch_warnings(record=True) as found:
        warnings.simplefilter("always")
        call()
    assert all(w.category is mb.ModelWarning and w.filename == __file__ for w in found)
    return [str(w.message) for w in found]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda r: r.protect("*", BOTH), ["skips the equalities 'sum_all', 'mix'", "protect_against"]),
        (lambda r: r.protect("*", BOTH, exact="unit"), ["skips the equalities 'mix',"]),
        (lambda r: r.protect("cap_a", BOTH, variables="z"), ["makes no coefficient uncertain"]),
        (lambda r: r.protect_objective(BOTH, exact="integer"), ["protect_objective makes no"]),
        (lambda r: r.protect("need", UP), ["protect('need') cannot hurt", "other sign"]),
        (lambda r: r.protect("need", UP, table={"x": [(0, 2)]}), ["cannot hurt"]),
        (lambda r: r.protect_objective(mb.Bands([-0.1])), ["cannot hurt"]),
        (
            lambda r: r.protect("cap*", BOTH, variables="x").protect("cap_b", UP, variables="z"),
            ["'cap_b', so x is"],
        ),
        (
            lambda r: r.protect_objective(BOTH, variables="x").protect_objective(UP, variables="y"),
            ["objective, so x"],
        ),
        (
            lambda r: r.protect("cap*", BOTH, scale={"z": 1}),
            ["'z' an uncertain coefficient in row 'cap_a'", "zero"],
        ),
        (lambda r: r.protect("cap*", UP, table={"z": [1]}), ["table gives 'z'"]),
        (
            lambda r: r.protect("cap_b", UP, groups={"g": ["x", "y"]}, scale={"g": 2}),
            ["'g'", "opposite signs"],
        ),
        (lambda r: r.protect_against("limit", UP, rhs="cap*"), ["protect_against('limit') cannot hurt"]),
        (lambda r: r.protect_against("extra", BOTH, rhs="mix"), ["all zeros", "scale="]),
        (lambda r: r.adapt("x").optimize(), ["adapt has no effect"]),
    ],
)
def test_warned_once(call, words, robust):
    (message,) = said(lambda: call(robust))
    assert [word for word in words if word not in message] == []
    assert message not in said(lambda: (call(robust), robust.optimize()))


@pytest.mark.parametrize(
    "call",
    [
        lambda r: r.protect("cap*", UP).protect("need", mb.Bands([-0.1])).protect_objective(UP),
        lambda r: r.protect(["cap*", "need"], UP),
        lambda r: r.protect("need", UP, rhs=True),
        lambda r: r.protect("cap*", mb.Bands.budget(0.1, 0)),
        lambda r: r.protect("cap*", BOTH).protect("cap_a", UP, variables="x").protect("cap*", UP),
        lambda r: r.protect("cap_a", BOTH, variables="x").protect("cap_b", BOTH, variables="y"),
        lambda r: r.protect("cap*", BOTH, scale={"z": 1, "x": 1}, exact="zero"),
        lambda r: r.protect("cap_a", BOTH, scale=[1, 1, 1]),
        lambda r: r.protect("cap_b", UP, groups={"g": ["x", "y"]}),
        lambda r: r.protect("cap_b", UP, groups={"g": ["x", "y"]}, scale={"x": 1, "y": -1}),
        lambda r: r.protect_against("total", UP, rhs="sum_all").adapt("x"),
    ],
)
def test_a_correct_call_is_silent(call, robust):
    assert said(lambda: call(robust).optimize()) == []


@pytest.mark.parametrize("name", CASES)
def test_the_named_cases_are_silent(name):
    assert said(lambda: traced(name).describe()) == []


def test_a_pattern_that_skips_general_constraints(model):
    x, b = model.addVar(name="x"), model.addVar(vtype="B")
    model.addConstr(2 * x <= 4, "cap_plain")
    model.addConstr((b == 1) >> (3 * x <= 1), "cap_if")
    (message,) = said(lambda: mb.attach(model).protect("cap*", BOTH))
    assert "'cap_if'" in message and "big-M" in message


def test_a_warning_made_an_error_leaves_no_trace(robust):
    with warnings.catch_warnings(action="error"), pytest.raises(mb.ModelWarning):
        robust.protect("*", BOTH)
    assert not robust.describe().lines


def test_a_loop_over_rows_does_not_flood(model):
    x = model.addVars(40)
    rows = model.addConstrs(x[k] >= 1 for k in range(40))
    robust = mb.attach(model)
    assert len(said(lambda: [robust.protect(row, UP) for row in rows.values()])) == 3


@pytest.mark.parametrize(("big_m", "warned"), [(sum, 1), (lambda demand: 500, 0)])
def test_a_big_m_made_of_the_data(big_m, warned, env):
    def build(demand):
        model = gp.Model(env=env)
        make, setup = model.addVar(obj=1), model.addVar(vtype="B", obj=50)
        model.addConstr(make >= sum(demand))
        model.addConstr(make <= big_m(demand) * setup, "setup")
        return model

    messages = said(lambda: mb.trace(build, [10, 20]).protect_against("demand", BOTH))
    assert ["row 'setup' as what looks like a big-M" in message for message in messages] == [True] * warned


@pytest.mark.parametrize(("bias", "warned"), [(0, 0), (0.15, 1)])
def test_a_history_that_lies_beside_the_model(bias, warned, robust):
    history = np.random.default_rng(0).normal([2, 3 + bias, 20, 30 + bias], 0.1, (200, 4))
    coefficients, limits = mb.Bands.from_samples(history[:, :2]), mb.Bands.from_samples(history[:, 2:])
    assert len(said(lambda: robust.protect("cap_a", coefficients, variables=["x", "y"]))) == warned
    assert len(said(lambda: robust.protect_against("limit", limits, rhs="cap*"))) == warned


def either_or(m, x, y, d):
    m.addConstr(x[0] + d[0] <= x[1] + sum(d) * (1 - y[0]))
    m.addConstr(x[1] + d[1] <= x[0] + sum(d) * y[0])


def demands(m, x, d):
    m.addConstrs(x[k] >= d[k] for k in range(3))


@pytest.mark.quick_for_each("rows", "unit")
@pytest.mark.parametrize("unit", [1e-8, 1, 1e9])
@pytest.mark.parametrize(
    ("rows", "warned"),
    [
        (either_or, True),
        (lambda m, x, y, d: (demands(m, x, d), m.addConstr(x.sum() <= sum(d) * y[0])), True),
        (lambda m, x, y, d: (demands(m, x, d), m.addConstr(2 * d[0] * y[0] >= x[0])), True),
        (lambda m, x, y, d: (demands(m, x, d), m.addConstr(x[0] <= 1 + sum(d) * (1 - y[0]))), True),
        (lambda m, x, y, d: (demands(m, x, d), m.addConstr(x[0] - x[1] <= sum(d) * (2 - y[0] - y[1]))), True),
        (lambda m, x, y, d: m.addConstr(d[0] * y[0] + d[1] * y[1] <= (d[0] + d[1]) * y[2]), True),
        (lambda m, x, y, d: m.addConstr(y.prod(dict(enumerate(d))) <= x[0]), False),
        (lambda m, x, y, d: m.addConstr(x.sum() <= (d[0] + d[1]) * y[0]), False),
        (lambda m, x, y, d: (m.addConstr(x[0] <= d[0] * y[0]), m.addConstr(x[1] <= d[0])), False),
        (
            lambda m, x, y, d: (m.addConstr(x[0] <= sum(d) * y[0]), m.addConstr(x[0] >= sum(d) / 3 * y[0])),
            False,
        ),
        (lambda m, x, y, d: (demands(m, x, d), m.addConstr(x[0] >= d[0] * (1 - y[0]))), False),
        (lambda m, x, y, d: (demands(m, x, d), m.addConstr(x[0] <= y.prod(dict(enumerate(d))))), False),
        (lambda m, x, y, d: (demands(m, x, d), m.addConstr(x[0] + d[0] <= x[1] + 99 * (1 - y[0]))), False),
    ],
)
def test_the_forms_of_a_big_m_and_of_honest_coefficients(rows, warned, unit, env):
    def build(d):
        model = gp.Model(env=env)
        rows(model, model.addVars(3, obj=1), model.addVars(3, vtype="B"), d)
        return model

    messages = said(lambda: mb.trace(build, [unit, 2 * unit, 3 * unit]).protect_against("d", BOTH))
    assert any("big-M" in message for message in messages) == warned
