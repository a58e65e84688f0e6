"""Data whose place is given, with no model function."""

import gurobipy as gp
import numpy as np
import pandas as pd
import pytest

import mb_lazy as mb

from .cases import CASES, SHOPS, WEEKS, inventory, market, pool

TWO = mb.Bands.budget(0.2, 2)


@pytest.mark.parametrize(
    "given",
    [
        lambda rows: "balance*",
        lambda rows: rows,
        lambda rows: dict(enumerate(rows)),
        lambda rows: pd.Series(rows),
        lambda rows: gp.MConstr.fromlist(rows),
        lambda rows: [row.ConstrName for row in rows],
    ],
)
def test_right_hand_sides(given):
    model = inventory(**WEEKS)
    model.update()
    robust = mb.attach(model).protect_against("demand", TWO, rhs=given(model.getConstrs()))
    for variables, on in CASES["replanned"][3]:
        robust.adapt(variables, on=on)
    assert robust.optimize().objective == pytest.approx(CASES["replanned"][-1])


def test_bounds():
    robust = mb.attach(market([50, 80, 30, 60])).protect_against("sales", mb.Bands.budget(0.3, 1), ub="sell*")
    assert robust.adapt("sell*").optimize().objective == pytest.approx(CASES["in_bounds"][-1])


def test_costs_lower_bounds_and_fixed_values(solver, method, env):
    built = mb.builders.from_matrices(
        [2, 3, 5, 0],
        [[0, 1, 0, -4]],
        0,
        sense=">=",
        lower=[10, 0, 1, 2],
        upper=[99, 99, 1, 2],
        solver=solver,
        env=env,
    )
    robust, one = mb.attach(built.model), mb.Bands.budget(0.5, 1)
    assert robust.protect_against("floor", one, lb=built.x[0]).optimize(method).objective == pytest.approx(59)
    robust.protect_against("level", one, fixed={"a": built.x[2], "b": built.x[3]})
    assert (result := robust.optimize(method)).objective == pytest.approx(30 + 36 + 7.5)
    assert result.decide(level={"b": 2.5})["x[3]"] == pytest.approx(2.5)
    robust.protect_against("price", one, obj=built.x[:2])
    assert robust.optimize(method).objective == pytest.approx(30 + 36 + 7.5 + 18)


def test_the_entries_follow_edits():
    model, _ = pool(**SHOPS)
    robust = mb.attach(model).protect_against("demand", mb.Bands.budget(0.2, 1), rhs="need*").adapt("serve*")
    assert robust.optimize().objective == pytest.approx(96)
    model.getConstrByName("need[west]").RHS = 50
    assert robust.optimize().objective == pytest.approx(135)
    model.remove(model.getConstrByName("need[west]"))
    assert robust.optimize().objective == pytest.approx(81)


@pytest.mark.parametrize("header", [str, lambda k: f"demand[{k}]", lambda k: f"need[{k}]"])
def test_a_history_is_matched_by_key(header):
    rng, demand = np.random.default_rng(0), SHOPS["demand"]
    history = pd.DataFrame(
        {k: rng.normal(demand[k], spread, 300) for k, spread in zip(demand, [1, 5, 2, 0], strict=True)}
    )
    shuffled = history[["south", "west", "north", "east"]].rename(columns=header)
    bands = mb.Bands.from_samples(shuffled)
    result = mb.attach(pool(demand)[0]).protect_against("demand", bands, rhs="need*").optimize()
    scale, top = (
        dict(zip(["south", "west", "north", "east"], bands.scale, strict=True)),
        bands.deviations[-1][1],
    )
    assert bands.upper[-1] > 0
    assert result.objective == pytest.approx(90 + top * sum(scale.values()))
    assert result.solution["serve[east]"] == pytest.approx(30 + top * scale["east"])


def test_a_history_that_does_not_fit_the_data():
    history = np.random.default_rng(0).normal(list(SHOPS["demand"].values()), 1, (60, 4))
    robust = mb.trace(pool, **SHOPS).protect_against("demand", mb.Bands.from_samples(history))
    for columns, message in (
        (history[:, :3], "3 unnamed columns, but 'demand' has 4"),
        (history[:, ::-1], r"demand\[north\] is 20, but its history lies around 1"),
        (pd.DataFrame(history, columns=["north", "east", "south", "w"]), r"no column for demand\[west\]"),
    ):
        with pytest.raises(mb.InputError, match=message):
            robust.protect_against("demand", mb.Bands.from_samples(columns))


@pytest.mark.parametrize("stem", ["need_", "need", "week2_need_"])
def test_a_number_in_a_name_is_never_taken_for_a_position(stem, model):
    x = model.addVars([1, 2, 3], obj=1, name="x")
    for t in x:
        model.addConstr(x[t] == 10 * t, f"{stem}{t}")
    robust = mb.attach(model).protect_against("demand", TWO, rhs=f"{stem}*").adapt("x*")
    if stem.startswith("week"):
        with pytest.raises(mb.InputError, match="its own keys: 'week2_need_1'"):
            robust.optimize().decide(demand={1: 12})
    else:
        assert robust.optimize().decide(demand={1: 12}) == pytest.approx({"x[1]": 12, "x[2]": 20, "x[3]": 30})


def test_unnamed_columns_are_not_guessed_at():
    history = np.random.default_rng(0).normal(10, 1, (60, 3))
    robust = mb.trace(pool, {2: 10, 0: 10, 1: 10})
    with pytest.raises(mb.InputError, match="by key or by position"):
        robust.protect_against("demand", mb.Bands.from_samples(history))


def test_histories_of_a_table(env):
    def build(demand):
        model = gp.Model(env=env)
        model.addConstr(model.addVar(obj=1) >= demand.loc["b", "may"])
        return model

    demand = pd.DataFrame([[10, 20], [30, 40]], ["a", "b"], ["may", "june"])
    cube = np.random.default_rng(0).normal(demand, [[1, 2], [3, 4]], (80, 2, 2))
    frames = [pd.DataFrame(table, demand.index, demand.columns).iloc[::-1] for table in cube]
    flat = mb.Bands.from_samples(cube.reshape(80, 4))
    for history in (cube, frames, [frame.stack().to_dict() for frame in frames]):
        robust = mb.trace(build, demand).protect_against("demand", mb.Bands.from_samples(history))
        assert robust.optimize().objective == pytest.approx(30 + flat.scale[2] * flat.deviations[-1][1])
