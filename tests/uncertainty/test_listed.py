"""`Scenarios`, and oracles for named data."""

import numpy as np
import pandas as pd
import pytest
import scipy.optimize

import mb_lazy as mb

PROFIT, WEIGHT = np.array([25.0, 18, 15]), np.array([12.0, 9, 7])
LINES = np.array([[14, 9, 6], [11, 12, 7], [12, 8, 9.5]])
OPTIMUM = -scipy.optimize.linprog(-PROFIT, LINES, [20] * 3, bounds=(0, 1)).fun


def truck(weight, solver):
    return mb.builders.from_matrices(
        PROFIT, [weight], [20], upper=1, maximize=True, solver=solver, row_names=["cap"]
    )


@pytest.mark.quick_for_each("table", "solver method")
@pytest.mark.parametrize(
    "table",
    [
        LINES,
        pd.DataFrame(LINES, columns=["x[0]", "x[1]", "x[2]"]).iloc[:, ::-1],
        [dict(zip(["x[0]", "x[1]", "x[2]"], line, strict=True)) for line in LINES],
        mb.read_history(LINES / WEIGHT, values="ratios"),
    ],
)
def test_on_a_row(table, solver, method):
    robust = mb.attach(truck(WEIGHT, solver).model).protect("cap", mb.Scenarios(table))
    assert robust.optimize(method).objective == pytest.approx(OPTIMUM)
    assert robust.check().is_robust


@pytest.mark.quick_for_each("solver", "method")
def test_on_named_data_and_in_a_sweep(solver, method):
    robust = mb.trace(truck, WEIGHT, solver).protect_against("weight", mb.Scenarios(LINES))
    assert robust.optimize(method).objective == pytest.approx(OPTIMUM)
    robust.protect_against("weight", mb.Bands.budget(0.1, 1))
    point = robust.sweep(LINES, [mb.Scenarios(LINES)], budgets=[]).points[1]
    assert (point.objective, point.protection) == (pytest.approx(OPTIMUM), 1)


def test_on_the_objective(solver):
    robust = mb.attach(truck(WEIGHT, solver).model).protect_objective(mb.Scenarios([[25, 0, 0], [0, 0, 15]]))
    assert robust.optimize().objective == pytest.approx(15)


def test_on_plain_arrays():
    matrix = mb.UncertainMatrix([WEIGHT], [20], mb.Scenarios(LINES))
    assert matrix.slack([1, 0, 1]) == pytest.approx([20 - 21.5])


def test_an_oracle_sees_all_entries_of_named_data(solver):
    class Ball:
        def worst_case(self, nominal, x):
            assert len(nominal) == 3
            return nominal + 2 * x / (np.linalg.norm(x) or 1)

    def build(demand):
        return mb.builders.from_matrices([1], [[1]], [demand[0] + demand[2]], sense=">=", solver=solver)

    robust = mb.trace(build, [10.0, 20, 30]).protect_against("demand", Ball())
    assert robust.optimize().objective == pytest.approx(40 + 2 * np.sqrt(2))
    assert {(d.variable, d.band) for d in robust.check().rows["row[0]"].scenario} == {
        ("demand[0]", None),
        ("demand[2]", None),
    }


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda r: r.protect("cap", mb.Scenarios(LINES[:, :2])), "2 unnamed columns, for 3"),
        (lambda r: r.protect("cap", mb.Scenarios({"x[0]": [1], "x[1]": [2]})), r"no column for 'x\[2\]'"),
        (lambda r: r.protect_against("weight", mb.Scenarios(LINES[:, :2])), "has 3 entries"),
        (lambda r: r.protect_against("weight", mb.Scenarios(LINES), scale=2), "Drop scale"),
        (lambda r: mb.Scenarios([[1, np.nan]]), "finite number"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(mb.InputError, match=words):
        call(mb.trace(truck, WEIGHT, "highs"))
