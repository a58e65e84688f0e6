"""Data that has no exact counterpart is refused, with the row, the entry and the remedy."""

import itertools
import re

import gurobipy as gp
import highspy
import pytest

import mb_lazy as mb

from .cases import WEEKS, depots, inventory, market

BOX = mb.Bands.budget(0.2, 9)


def with_row(rule, env):
    """A function whose row `cap` is `rule(model, x, data...)`."""

    def build(demand, price=2.0):
        model = gp.Model(env=env)
        x = model.addVars(2, ub=50, obj=-1, name="x")
        if (row := rule(model, x, demand, price)) is not None:
            model.addConstr(row, "cap")
        return model

    return build


def refused(*words):
    return pytest.raises(mb.UnsupportedError, match=".*".join(map(re.escape, words)))


def test_an_equality_that_nothing_can_balance():
    robust = mb.trace(inventory, **WEEKS).protect_against("demand", BOX)
    for call in (robust.optimize, lambda: robust.check([0] * 10)):
        with refused("'balance[0]'", "demand[0]", "adapt()", "'make[0]', 'stock[0]'"):
            call()
    robust.adapt("stock*", on={"demand": [0, 1]})
    with refused(
        "'balance[2]'", "demand[2]", "on= keeps 'stock[1]', 'stock[2]'", "candidates are 'make[2]'."
    ):
        robust.optimize()
    robust.adapt("stock*").adapt("stock[4]", on={"demand": [4]})  # what is left over has nowhere to go
    with refused("'balance[", "demand[", "'make["):
        robust.optimize()


def test_an_equality_does_not_force_its_uncertain_variable_to_zero(env):
    robust = mb.trace(with_row(lambda m, x, d, p: d[0] * x[0] == x[1], env), [3]).protect_against(
        "demand", BOX
    )
    with refused("'cap'", "demand[0]", "candidates are 'x[1]'."):
        robust.optimize()


@pytest.mark.parametrize(
    "bent",
    [
        lambda u: u**2,
        lambda u: 1 / u,
        lambda u: min(u, 11.9),
        lambda u: max(u, 8.1),
        round,
        lambda u: abs(u - 10),
    ],
)
def test_data_that_is_not_affine(bent, env):
    robust = mb.trace(
        with_row(lambda m, x, d, p: d[0] * x[0] + bent(d[1]) * x[1] <= d[2], env), [3, 10.0, 40]
    )
    with refused("demand[1] does not enter the coefficient of 'x[1]' in row 'cap' affinely", "certain="):
        robust.protect_against("demand", BOX)
    assert not robust.describe().lines
    with pytest.warns(mb.ModelWarning, match="nowhere"):
        robust.protect_against("demand", BOX, certain="cap")


def test_a_bend_beyond_the_set_is_found_when_the_set_grows(env):
    robust = mb.trace(with_row(lambda m, x, d, p: x[0] <= max(d, 7), env), 10)
    assert robust.protect_against("demand", BOX).optimize().objective == pytest.approx(-58)
    with refused("demand does not enter the right-hand side of row 'cap'"):
        robust.protect_against("demand", BOX.scaled(2))


def test_products(env):
    robust = mb.trace(with_row(lambda m, x, d, p: d[0] * d[2] * x[0] <= d[1], env), [3, 10, 4])
    with refused("demand[0] and demand[2] meet in the coefficient of 'x[0]' in row 'cap' as a product"):
        robust.protect_against("demand", BOX)
    robust = mb.trace(with_row(lambda m, x, d, p: d[1] * p * x[0] <= 60, env), [3, 10]).protect_against(
        "demand", BOX
    )
    with refused("demand[1] and price meet", "row 'cap'", "one argument"):
        robust.protect_against("price", BOX)
    assert robust.optimize().objective == pytest.approx(-50 - 60 / 24)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (lambda m, x, d, p: x[0] <= 9 if d[1] < 11 else None, ("row 'cap' comes, goes",)),
        (lambda m, x, d, p: m.addVars(int(d[1]), name="y") and None, ("variable 'y[", "comes, goes")),
        (lambda m, x, d, p: x[0] <= 9 if d[1] < 11 else x[0] >= 9, ("row 'cap' comes or goes",)),
        (lambda m, x, d, p: m.addVar(vtype="I" if d[1] < 9 else "C") and None, ("types",)),
        (lambda m, x, d, p: x[0] <= len(range(d[1])), ("fails with TypeError", "fractional")),
    ],
)
def test_data_that_changes_the_shape(rule, words, env):
    with refused("With demand[1] at", *words):
        mb.trace(with_row(rule, env), [3, 10, 4]).protect_against("demand", BOX)


def test_another_model_for_the_same_data(env):
    calls = itertools.count()
    robust = mb.trace(with_row(lambda m, x, d, p: x[0] <= d + next(calls), env), 10)
    with refused("another model for the same data", "row 'cap'", "Seed"):
        robust.protect_against("demand", BOX)
    model = gp.Model(env=env)
    with pytest.raises(mb.InputError, match="same model object"):
        mb.trace(lambda demand: model, 3).protect_against("demand", BOX)


def test_an_uncertain_coefficient_on_an_adapting_variable(env):
    robust = mb.trace(with_row(lambda m, x, d, p: d[0] * x[0] + x[1] <= 20, env), [3]).protect_against(
        "demand", BOX
    )
    with refused("demand[0] stands in the coefficient of 'x[0]' in row 'cap'", "Decide 'x[0]' in advance"):
        robust.adapt("x*").optimize()
    robust = mb.trace(market, [50, 80, 30, 60]).protect_against("sales", BOX).adapt("sell*")
    with refused("protect_objective makes the cost of 'sell[0]' uncertain", "sales[0]"):
        robust.protect_objective(BOX).optimize()


def test_an_adapting_integer():
    robust = mb.trace(depots, [60, 45, 70, 55])
    with refused("'open[0]' is an integer", "make it continuous"):
        robust.adapt(["ship*", "open*"])


def test_the_rounded_bound_of_an_integer(env):
    robust = mb.trace(with_row(lambda m, x, d, p: m.addVar(ub=d, vtype="I", name="n") and None, env), 10)
    with refused("the upper bound of 'n'", "rounds", "as a row"):
        robust.protect_against("demand", BOX)


NONLINEAR = [
    lambda m, x, c: m.addQConstr(c * x[0] * x[0] <= 9),
    lambda m, x, c: m.addGenConstrIndicator(m.addVar(vtype="B"), True, x[0] <= c),
    lambda m, x, c: m.addGenConstrMax(m.addVar(), [x[0]], c),
    lambda m, x, c: m.setObjective(c * x[0] * x[0] - x[1]),
    lambda m, x, c: m.setPWLObj(x[0], [0, 1, 2], [0, 1, c]),
    lambda m, x, c: m.addSOS(2, [x[0], m.addVar(), m.addVar()], [1, 2, c]),
    lambda m, x, c: (m.setObjectiveN(m.addVar(), 0), m.setObjectiveN(c * x[0], 1)),
]


@pytest.mark.parametrize("part", NONLINEAR)
def test_data_or_an_adapting_variable_in_a_nonlinear_part(part, env):
    robust = mb.trace(with_row(lambda m, x, d, p: (part(m, x, d[1]), x[1] <= p)[1], env), [3, 10])
    with refused("With demand[1] at", "not a linear row", "variable of its own"):
        robust.protect_against("demand", BOX)
    robust.protect_against("price", BOX)
    with refused("'x[0]' stands in a nonlinear part"):
        robust.adapt("x[0]")
    if not robust.model.IsMultiObj:
        assert robust.adapt("x[1]").optimize().decide(price=1.6)["x[1]"] == pytest.approx(1.6, abs=1e-5)


def test_data_in_a_quadratic_objective_on_highs():
    def build(weight):
        highs = highspy.Highs()
        highs.addVariables(2, ub=4)
        highs.passHessian(2, 1, 1, [0, 0, 1], [1], [weight])
        return highs

    with refused("With weight at", "c1 * c1"):
        mb.trace(build, 2.0).protect_against("weight", BOX)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.protect_against("demands", BOX), "no argument 'demands'. Did you mean 'demand'"),
        (lambda r: r.protect_against("demand", [0.1]), "Bands.from_samples"),
        (lambda r: r.protect_against("demand", BOX, scale=[1, 2]), "not shaped like demand, which has 5"),
        (lambda r: r.protect_against("demand", BOX, scale={7: 1}), "key 7, which 'demand' lacks"),
        (lambda r: r.protect_against("demand", BOX, scale=[1, 2, "x", 4, 5]), r"'x' for demand\[2\]"),
        (lambda r: r.protect_against("demand", BOX, table={0: [1, 2]}), "2 deviations but there are 1"),
        (
            lambda r: r.protect_against("demand", mb.Bands([0.1], lower=[6])),
            "5 uncertain entries, fewer than",
        ),
        (lambda r: r.protect_against("demand", BOX, certain="balanse*"), "No row matches"),
        (lambda r: r.protect_against("demand", BOX, rhs="balance*", ub="make*"), "Both rhs and ub"),
        (lambda r: r.protect_against("cap", BOX, fixed="make*"), r"'make\[0\]', which is not fixed"),
        (lambda r: r.protect_against("cap", BOX, ub=["make[1]", "make*"]), "twice"),
        (lambda r: r.protect_against("demand", BOX).adapt("stock*", on={"demand": [5]}), "key 5"),
        (
            lambda r: r.protect_against("demand", BOX).adapt("stock*", on={"demnad": [0]}).optimize(),
            "Did you mean",
        ),
        (lambda r: r.adapt("stok*"), "No variable matches"),
        (lambda r: r.adapt("stock*", on=3), "on must map"),
        (lambda r: r.optimize(solver="cplex"), "not one of"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(mb.InputError, match=message):
        call(mb.trace(inventory, **WEEKS))


def test_what_cannot_be_traced(model):
    with pytest.raises(mb.InputError, match=r"rhs=.*trace"):
        mb.attach(model).protect_against("demand", BOX)
    with pytest.raises(mb.InputError, match="takes the function"):
        mb.trace(model)
    with pytest.raises(mb.InputError, match="NoneType with 0 solver models"):
        mb.trace(lambda demand: None, 3)
    with pytest.raises(mb.InputError, match="holds no numbers"):
        mb.trace(lambda demand: gp.Model(), {"name": "a"}).protect_against("demand", BOX)


def test_an_adapting_variable_in_an_indicator_that_is_added_after_a_solve(model):
    make, left, on = model.addVar(obj=1), model.addVar(name="left"), model.addVar(vtype="B", lb=1)
    model.addConstr(make - left == 100, "balance")
    model.addGenConstrIndicator(on, 1, make <= 1000)
    robust = mb.attach(model).protect_against("demand", mb.Bands.budget(0.2, 1), rhs="balance").adapt("left")
    assert robust.optimize().objective == pytest.approx(120)
    model.addGenConstrIndicator(on, 1, left <= 25)
    with refused("'left' stands in a nonlinear part"):
        robust.optimize()
