"""`past` against keys listed by hand, and `per` against a name for each group."""

import itertools
import warnings

import gurobipy as gp
import numpy as np
import pandas as pd
import pytest

import mb_lazy as mb
from mb_lazy.cli.main import main
from mb_lazy.core.names import Matcher, matches

ENV = gp.Env(params={"OutputFlag": 0})
DEMAND = np.array([[40.0, 60, 80, 50], [30, 20, 45, 35]])
ONE = mb.Bands.budget(0.2, 1)


def plant(demand, products=range(2), weeks=range(4)):
    m = gp.Model(env=ENV)
    make = m.addVars(products, weeks, obj=[3, 4, 6, 4, 5, 2, 6, 7], name="make")
    stock = m.addVars(products, weeks, obj=1, name="stock")
    for p, (k, t) in itertools.product(products, enumerate(weeks)):
        before = stock[p, weeks[k - 1]] if k else 0
        m.addConstr(before + make[p, t] - stock[p, t] == demand[p, t], f"balance[{p},{t}]")
    m.addConstrs((make.sum("*", t) <= 135 for t in weeks), "hours")
    return m


def planned(per=0, bands=ONE):
    return mb.trace(plant, demand=DEMAND).protect_against("demand", bands, per=per).adapt("stock*")


def seen(robust, prefix="make"):
    named = robust._statements.problem().named
    return {
        name: sorted(named.labels[e] for e in named.ingredients.sight.seen_by(j))
        for j, name in enumerate(named.own.names)
        if name.startswith(prefix)
    }


@pytest.mark.quick_for_each("lag", "memory", "own")
@pytest.mark.parametrize("lag", [0, 1, 2])
@pytest.mark.parametrize("memory", [None, 1, 2])
@pytest.mark.parametrize("own", [False, True])
def test_past_is_the_keys_listed_by_hand(lag, memory, own):
    by_hand = planned()
    for p, t in itertools.product(range(2), range(4)):
        weeks = [s for s in range(4) if s <= t - lag][-(memory or 9) :]
        by_hand.adapt(f"make[{p},{t}]", on={"demand": [(p if own else "*", s) for s in weeks]})
    robust = planned().adapt("make*", on={"demand": mb.past(lag, memory=memory, own=own)})
    assert seen(robust) == seen(by_hand)
    assert robust.optimize().objective == pytest.approx(by_hand.optimize().objective)


@pytest.mark.parametrize(
    "weeks", [["nov", "dec", "jan", "feb"], list(pd.date_range("2026-01-05", periods=4))]
)
def test_periods_may_be_text_or_dates_in_the_rows_of_a_table(weeks):
    table = pd.DataFrame(DEMAND.T, index=weeks, columns=["a", "b"])
    robust = mb.trace(lambda demand: plant(demand.T.stack(), ["a", "b"], weeks), demand=table)
    robust.protect_against("demand", ONE, per=1).adapt("stock*")
    robust.adapt("make*", on={"demand": mb.past(own=True, axis=0)})
    expected = planned().adapt("make*", on={"demand": mb.past(own=True)}).optimize().objective
    assert robust.optimize().objective == pytest.approx(expected)


def test_a_series_that_starts_late_does_not_put_the_first_period_last():
    def build(demand):
        m = gp.Model(env=ENV)
        m.addConstr(m.addVars(range(5), name="make").sum() >= sum(demand.values()))
        return m

    robust = mb.trace(build, {("a", 2): 1.0, ("a", 3): 1.0, ("b", 1): 1.0, ("b", 2): 1.0})
    found = seen(robust.protect_against("demand", ONE).adapt("make*", on={"demand": mb.past()}))
    assert [len(found[f"make[{t}]"]) for t in range(5)] == [0, 0, 1, 3, 4]
    assert found["make[2]"] == ["demand[b,1]"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: mb.past(-1), "lag"),
        (lambda: mb.past(memory=0), "memory"),
        (lambda: planned().adapt("make*", on=mb.past()), "whose past"),
        (lambda: planned().adapt("make*", on={"demand": mb.past}), "Call it"),
        (lambda: planned().adapt("make*", on={"demand": mb.past(axis=2)}), "axis=2"),
        (lambda: planned().adapt("make*", on={"demand": mb.past(index=2)}), "no index"),
        (lambda: planned().adapt("make*", on={"demand": {"past": {"lags": 1}}}), "lags"),
        (lambda: planned(per=2), "per=2"),
        (lambda: planned(per="product"), "per must be"),
        (lambda: planned(bands=mb.Scenarios([DEMAND.ravel()] * 2)), "Drop per"),
    ],
)
def test_mistakes_are_named(call, words):
    with pytest.raises(mb.InputError, match=words):
        call()


@pytest.mark.quick_for_each("bands", "rule", "method")
@pytest.mark.parametrize("rule", ["affine", "exact"])
@pytest.mark.parametrize("bands", [ONE, mb.Bands([-0.1, 0.2], lower=[2, 1], upper=[3, 1])])
def test_per_is_a_name_for_each_group(bands, rule, method):
    apart = mb.trace(lambda a, b: plant(np.array([a, b])), *DEMAND)
    apart.protect_against("a", bands).protect_against("b", bands)
    together = planned(bands=bands)
    results = [
        r.adapt("stock*", rule=rule).adapt("make[*,3]", rule=rule).optimize(method) for r in (apart, together)
    ]
    assert results[1].objective == pytest.approx(results[0].objective)
    assert results[1].ideal == pytest.approx(results[0].ideal)


def test_the_analyses_keep_per_and_past():
    robust = planned().adapt("make*", on={"demand": mb.past(own=True)})
    result, costs = robust.optimize(), []
    for weeks in itertools.product(range(4), repeat=2):
        for signs in itertools.product([0.8, 1.2], repeat=2):
            demand = DEMAND.copy()
            demand[[0, 1], weeks] *= signs
            values = np.array(list(result.decide(demand=demand).values()))
            assert values.min() > -1e-6
            costs.append(values @ ([3, 4, 6, 4, 5, 2, 6, 7] + [1] * 8))
    check = robust.check(result)
    assert check.is_robust and [check.objective, max(costs)] == pytest.approx([result.objective] * 2)
    history = DEMAND.ravel() * np.random.default_rng(0).normal(1, 0.03, (400, 8))
    assert robust.simulate(history, result).protection > 0.9
    assert robust.sweep(history, [1.0], budgets=[]).points[1].objective == pytest.approx(result.objective)
    calibration = robust.calibrate(history, 0.9)
    assert "each of 2 groups" in str(robust.describe())
    assert robust.optimize().objective == pytest.approx(calibration.result.objective)


def test_files_and_the_command(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    (model := plant(DEMAND)).write("plant.lp")
    robust = mb.attach(model).protect_against("demand", ONE, rhs="balance*", per=0).adapt("stock*")
    robust.adapt("make*", on={"demand": mb.past(memory=2, own=True)}).write_uncertainty("plant.toml")
    expected = planned().adapt("make*", on={"demand": mb.past(memory=2, own=True)}).optimize().objective
    assert mb.solve_file("plant.lp", "plant.toml", gap=0).objective == pytest.approx(expected)
    assert main(["solve", "plant.lp", "-u", "plant.toml", "--gap", "0.01"]) == 0
    assert f"{expected:.10g}" in capfd.readouterr().out


def test_describe_says_what_each_family_sees():
    text = str(planned().adapt("make*", on={"demand": mb.past(own=True)}).describe())
    assert "'make' sees its own demand up to the period before its own" in text
    assert "'make[1,3]' sees 3 entries, from demand[1,0] to demand[1,2]" in text
    assert "Decided in advance: 'make[0,0]', 'make[1,0]'" in text
    assert "'stock' sees all the data, the future too" in text


def test_bare_keys_that_see_the_future():
    with pytest.warns(mb.ModelWarning, match="see the future"):
        planned().adapt("make[*,1]", on={"demand": range(1)})
    with pytest.warns(mb.ModelWarning, match="see the future"):
        mb.trace(plant, DEMAND).adapt("make[*,2]", on={"demand": [0, 1]}).protect_against("demand", ONE)
    with warnings.catch_warnings(action="error"):
        for keys in (0, (0, 1), [("*", 0), ("*", 1)]):
            planned().adapt("make[0,2]", on={"demand": keys})


def test_a_loop_that_keeps_only_its_last_call():
    robust = mb.trace(plant, DEMAND).protect_against("demand", ONE, scale={0: DEMAND[0]})
    with pytest.warns(mb.ModelWarning, match=r"demand\[0,0\] is certain again"):
        robust.protect_against("demand", ONE, scale={1: DEMAND[1]})
    robust = mb.attach(plant(DEMAND)).protect_against("demand", ONE, rhs="balance[0,*")
    with pytest.warns(mb.ModelWarning, match=r"balance\[0,0\]' is certain again"):
        robust.protect_against("demand", ONE, rhs="balance[1,*")
    with warnings.catch_warnings(action="error"):
        robust.protect_against("demand", ONE, rhs="balance*").protect_against(
            "demand", ONE, rhs="balance[1,*"
        )


def test_many_patterns_match_as_one_does():
    names = [f"{stem}[{i},{j}]" for stem in ("x", "x_y", "é") for i in range(12) for j in range(12)]
    matcher = Matcher(names)
    for pattern in ["x[*,1]", "x*[1,*", "*1,1*", "x_?[1?,1]", "é[*", "*y[3,*]", "z[*", "*"] * 3:
        assert matcher.matches(pattern) == matches(pattern, names)


def test_many_names_each_count():
    model = gp.Model(env=ENV)
    rows, robust = model.addConstrs(model.addVar(obj=1) >= 5 for _ in range(12)), mb.attach(model)
    for k, row in rows.items():
        robust.protect_against(f"need{k}", ONE, rhs=row)
    assert robust.optimize().objective == pytest.approx(12 * 6)
