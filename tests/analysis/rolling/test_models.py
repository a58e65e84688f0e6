"""Each kind of model. A plan is compared with the model that is built anew from the forecast or the outcome."""

import gurobipy as gp
import numpy as np
import pytest

import mb_lazy as mb

from ...conftest import slow
from .series import BANDS, USES, Builder, capacities, column, feeders, series

WARM = 65


def follow(run, lines, holds):
    """Plans and observes each line, and checks the run's verdicts by `holds`."""
    verdicts = []
    for actual in lines:
        verdicts.append(bool(holds(run.plan(), actual)))
        run.observe(actual)
    assert column(run, "held")[-len(lines) :].tolist() == verdicts
    assert 0 < sum(verdicts) < len(lines)


@pytest.mark.slow
def test_integer_plans(solver, env):
    history = series(90, "trend")
    run = feeders(solver, env, unit=5).rolling(history[:WARM], 0.6)
    follow(run, history[WARM:], lambda plan, actual: (USES @ actual <= 5 * capacities(plan).round()).all())
    best = np.ceil(history @ USES.T / 5) @ [15, 10, 5]
    assert column(run, "foresight")[20:] == pytest.approx(best[20:], rel=1e-4)


@pytest.mark.parametrize("values", ["absolute", pytest.param("ratios", marks=pytest.mark.slow)])
def test_coefficients_and_right_hand_sides_under_protect(solver, env, values):
    builder, history = Builder(solver, env), series(90, "trend")
    x = [builder.variable(f"x{j}", -profit, 5) for j, profit in enumerate((10, 11, 12))]
    builder.row("hours", 100 * x[0] + 100 * x[1] + 100 * x[2] <= 1000)
    history[:, 3] *= 10
    robust = mb.attach(builder.model).protect("hours", BANDS, rhs=True)
    unit = np.array([100, 100, 100, 1000]) if values == "ratios" else 1
    run = robust.rolling(mb.read_history(history[:WARM] / unit, values=values), 0.6)
    follow(
        run,
        history[WARM:] / unit,
        lambda plan, actual: (actual * unit) @ [*plan.solution.values(), -1] <= 0,
    )
    for line, found in zip(history[20:], column(run, "foresight")[20:], strict=True):
        left, profit = line[3], 0.0
        for j in np.argsort(line[:3] / [10, 11, 12]):  # a continuous knapsack
            amount = min(5, left / line[j])
            left, profit = left - amount * line[j], profit + amount * (10 + j)
        assert found == pytest.approx(-profit)


@pytest.mark.parametrize("solver", ["gurobi", *slow("highs")])
def test_an_uncertain_objective_holds_if_it_is_no_worse_than_promised(solver, env):
    builder, history = Builder(solver, env), series(90, "trend", width=3)
    x = [builder.variable(f"x{j}", 100, 0.6) for j in range(3)]
    builder.row("all", x[0] + x[1] + x[2] == 1)
    run = mb.attach(builder.model).protect_objective(BANDS).rolling(history[:WARM], 0.6)
    follow(run, history[WARM:], lambda plan, actual: actual @ list(plan.solution.values()) <= plan.objective)
    assert column(run, "foresight")[20:] == pytest.approx(np.sort(history)[20:] @ [0.6, 0.4, 0])


def plant(solver, env, is_integer=False):
    def build(demand):
        builder = Builder(solver, env)
        size = builder.variable("size", 5)
        make = [builder.variable(f"make[{k}]", 1, is_integer=is_integer) for k in range(2)]
        for k in range(2):
            builder.row(f"serve[{k}]", make[k] >= demand[k] if is_integer else make[k] == demand[k])
        builder.row("room", make[0] + make[1] - size <= 0)
        return builder.model

    return mb.trace(build, demand=[100.0, 100.0])


@pytest.mark.parametrize("rule", ["affine", pytest.param("exact", marks=pytest.mark.slow)])
def test_adapting_variables_meet_equalities_at_the_forecast_and_beyond(solver, env, rule):
    history = series(85, "trend", width=2)
    robust = plant(solver, env).protect_against("demand", BANDS).adapt("make*", rule=rule)
    run = robust.rolling(history[:WARM], 0.6)
    follow(run, history[WARM:], lambda plan, actual: actual.sum() <= plan.solution["size"])
    plan = run.plan([300, 40])
    assert plan.data == {"demand": {"0": 300, "1": 40}}
    assert [plan.solution["make[0]"], plan.solution["make[1]"]] == pytest.approx([300, 40])
    decided = plan.decide(demand=[298, 41])
    assert [decided["make[0]"], decided["make[1]"]] == pytest.approx([298, 41])
    assert column(run, "foresight")[20:] == pytest.approx(6 * history[20:].sum(axis=1))


@pytest.mark.slow
def test_exact_integers_get_a_finite_set():
    history, points = series(80, width=2), mb.Bands([-0.1, 0.1], upper=[1, 1])
    robust = (
        plant("highs", None, is_integer=True).protect_against("demand", points).adapt("make*", rule="exact")
    )
    run = robust.rolling(history[:WARM], 0.6)
    follow(run, history[WARM:], lambda plan, actual: np.ceil(actual).sum() <= plan.solution["size"] + 1e-6)


def test_rules_are_the_cheapest_at_the_forecast_among_the_equally_robust():
    def build(demand):
        builder = Builder("highs", None)
        builder.row("serve", builder.variable("make", 1) >= demand)
        return builder.model

    robust = mb.trace(build, demand=100.0).protect_against("demand", BANDS).adapt("make")
    assert robust.rolling(series(WARM, width=1), 0.6).plan(300).solution["make"] == pytest.approx(300)


@pytest.mark.parametrize("replans", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_stock_follows_the_past(replans):
    def build(demand):
        builder, before = Builder("highs", None), 0
        for week in range(3):
            make, stock = builder.variable(f"make[{week}]", 5), builder.variable(f"stock[{week}]", 1)
            builder.row(f"balance[{week}]", before + make - stock == demand[week])
            before = stock
        return builder.model

    def holds(plan, actual):
        made = [plan.decide(demand=actual)[f"make[{week}]"] for week in range(3)]
        return min(*made, *np.cumsum(made - actual)) >= -1e-6

    history = series(90, "trend", width=3)
    robust = mb.trace(build, demand=[100.0] * 3).protect_against("demand", BANDS)
    robust.adapt("stock*", on={"demand": mb.past(0)})
    if replans:
        robust.adapt("make*", on={"demand": mb.past()})
    run = robust.rolling(history[:WARM], 0.6)
    follow(run, history[WARM:], holds)
    replayed = robust.rolling(history, 0.6)
    assert column(replayed, "objective")[20:] == pytest.approx(column(run, "objective")[20:], rel=1e-5)


def test_each_group_of_entries_has_bands_of_its_own():
    def build(demand):
        builder = Builder("highs", None)
        builder.row("serve", builder.variable("make", 1) >= float(demand.sum()))
        return builder.model

    history = series(WARM, width=8).reshape(-1, 2, 4)
    joint, grouped = (
        mb.trace(build, demand=history[0]).protect_against("demand", BANDS, per=per) for per in (None, 0)
    )
    quick, slow = (
        column(grouped.rolling(history, 0.6, method=way), "objective") for way in ("auto", "compact")
    )
    assert quick[20:] == pytest.approx(slow[20:], rel=1e-5)
    assert quick[20] > column(joint.rolling(history, 0.6), "objective")[20]  # both begin at one size


@pytest.mark.parametrize("solver", ["highs", *slow("gurobi")])
def test_bounds_that_were_never_negative_stay_so(solver, env):
    builder, sun = Builder(solver, env), np.maximum(series(100, width=1) - 98, 0)
    solar, gas = builder.variable("solar", 0, 5), builder.variable("gas", 1)
    builder.row("load", solar + gas >= 50)
    run = mb.attach(builder.model).protect_against("sun", BANDS, ub="solar").rolling(sun[:WARM], 0.6)
    follow(run, sun[WARM:, 0], lambda plan, actual: plan.solution["solar"] <= actual + 1e-9)
    assert not column(run, "cut_back").any()
    assert run.plan(0).solution == pytest.approx({"solar": 0, "gas": 50})


def test_a_range_moves_with_the_data(env):
    def build(level):
        model = gp.Model(env=env)
        model.addRange(model.addVar(obj=1, name="x"), level, level + 80, "near")
        return model

    history = series(90, "trend", width=1)
    run = mb.trace(build, level=100.0).protect_against("level", BANDS).rolling(history[:WARM], 0.6)
    follow(run, history[WARM:, 0], lambda plan, actual: actual <= plan.solution["x"] <= actual + 80)
    assert 500 < run.plan(500).objective < 520


def test_data_that_is_certain_in_the_objective_counts_at_the_forecast():
    def build(price):
        builder = Builder("highs", None)
        x = builder.variable("x", -price)
        builder.row("purse", price * x <= 1000)
        return builder.model

    robust = mb.trace(build, price=100.0).protect_against("price", BANDS, certain="objective")
    plan = robust.rolling(series(WARM, width=1), 0.6).plan(200)
    assert plan.objective == pytest.approx(-200 * plan.solution["x"])


def test_two_names_take_a_table_each():
    builder, history = Builder("highs", None), series(90, width=2)
    x, y = builder.variable("x", 1, 100), builder.variable("y", 2)
    builder.row("need", x + y >= 300)
    robust = mb.attach(builder.model).protect_against("demand", BANDS, rhs="need")
    robust.protect_against("wind", BANDS, ub="x")
    run = robust.rolling({"demand": 3 * history[:, :1], "wind": history[:, 1:]}, 0.6)
    plan = run.plan({"demand": 400, "wind": 50})
    assert plan.solution["x"] < 50
    assert plan.solution["x"] + plan.solution["y"] > 400
    run.observe({"demand": 400, "wind": 10})
    assert run.to_pandas().failed_row.iloc[-1] == "x.UB"


@pytest.mark.parametrize("with_callback", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_the_model_and_its_statements_stay_as_they_were(env, with_callback):
    robust, calls = feeders("gurobi", env, unit=5), []
    before, described = robust.optimize().objective, str(robust.describe())
    callback = (lambda model, _: calls.append(model)) if with_callback else None
    run = robust.rolling(series(WARM) + 200, 0.6, callback=callback)
    assert run.plan().objective > 2.5 * before
    assert all(model is robust.model for model in calls)
    assert bool(calls) == with_callback
    assert with_callback or robust.model.ObjVal == before
    assert str(robust.describe()) == described
    assert robust.optimize().objective == before


def test_a_quadratic_objective_stays_in_the_copy(model):
    x = model.addVar(name="x")
    model.setObjective(x * x)
    model.addConstr(x >= 100, "need")
    history = series(WARM, width=1)
    run = mb.attach(model).protect_against("need", BANDS, rhs="need").rolling(history, 0.6)
    assert column(run, "foresight")[20:] == pytest.approx(history[20:, 0] ** 2, rel=1e-5)


def test_an_edit_between_periods_is_seen(env):
    robust = feeders("gurobi", env)
    run = robust.rolling(series(WARM), 0.6)
    robust.model.getVarByName("capacity[0]").LB = 900
    assert capacities(run.plan())[0] == 900


def test_the_function_is_not_called_in_each_period_and_a_bend_is_refused():
    calls = []

    def build(load):
        calls.append(load)
        builder = Builder("highs", None)
        builder.row("need", builder.variable("x", 1) >= max(load, 3 * load - 400))
        return builder.model

    robust = mb.trace(build, load=100.0).protect_against("load", BANDS)
    calls.clear()
    run = robust.rolling(series(300, width=1), 0.9)
    assert len(calls) < 30
    with pytest.raises(mb.UnsupportedError, match="affinely where load is 250"):
        run.plan(250)
    with pytest.raises(mb.UnsupportedError, match="affinely"):
        robust.rolling(series(400, "trend", width=1), 0.9)
