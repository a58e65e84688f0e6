import numpy as np
import pytest

import mb_lazy as mb

from ...conftest import slow
from .series import NOMINAL, PRICES, USES, ZONES, capacities, column, feeders, series


@pytest.mark.parametrize("kind", ["jump", *slow("trend", "spread")])
@pytest.mark.parametrize("target", [0.9, *slow(0.8, 0.95)])
def test_the_target_is_kept_under_drift(kind, target):
    run = feeders("highs", None).rolling(series(700, kind, seed=5), target)
    assert target - 0.01 <= run.protection <= target + 0.025


@pytest.mark.parametrize("solver", ["highs", *slow("gurobi")])
def test_the_table_agrees_with_the_plans_that_were_handed_out(solver, env):
    history = series(100, "jump")
    run = feeders(solver, env).rolling(history[:70], 0.7)
    costs, held = [], []
    for actual in history[70:]:
        plan = capacities(run.plan())
        costs.append(PRICES @ plan)
        held.append((USES @ actual <= plan).all())
        run.observe(dict(zip(ZONES, actual, strict=True)))
    assert column(run, "objective")[70:] == pytest.approx(costs)
    assert column(run, "held")[70:].tolist() == held
    assert 0 < sum(held) < len(held)
    foresight = history @ USES.T @ PRICES
    assert column(run, "foresight")[20:] == pytest.approx(foresight[20:])
    assert run.protection == column(run, "held")[60:].mean()
    assert run.price == pytest.approx(column(run, "objective")[60:].sum() / foresight[60:].sum() - 1)
    # The replay takes a quicker way to the same plans.
    replayed = feeders(solver, env).rolling(history, 0.7)
    assert column(replayed, "objective")[20:] == pytest.approx(column(run, "objective")[20:], rel=1e-5)


@pytest.mark.parametrize("start", [61, *slow(25, 100)])
def test_no_plan_depends_on_its_own_period_or_a_later_one(start):
    history, robust = series(120, "weekly"), feeders("highs", None)
    changed = history.copy()
    changed[start:] = 500 - 7 * history[start:]
    first, second = (column(robust.rolling(own, 0.9, season=7), "objective") for own in (history, changed))
    assert first[20 : start + 1].tolist() == second[20 : start + 1].tolist()
    assert first[start + 1] != second[start + 1]


def test_a_season_and_good_forecasts_make_plans_cheaper():
    history, robust = series(300, "weekly"), feeders("highs", None)
    forecasts = history + np.random.default_rng(1).normal(size=history.shape)
    plain, seasonal, told = (
        robust.rolling(history, 0.9, **more).price for more in ({}, {"season": 7}, {"forecasts": forecasts})
    )
    assert told < seasonal / 2 < plain / 3


def test_a_last_forecast_is_for_the_next_period():
    history, robust = series(81), feeders("highs", None)
    forecasts = history + np.random.default_rng(1).normal(size=history.shape)
    run = robust.rolling(history[:80], 0.9, forecasts=forecasts)
    assert list(run.plan().data["load"].values()) == forecasts[80].tolist()
    run.observe(history[80])
    with pytest.warns(mb.ModelWarning, match="has none for the next period"):
        run.plan()
    assert run.plan(NOMINAL).data == {"load": NOMINAL}


def test_units_and_entries_that_never_move_change_no_verdict():
    history = series(200, "trend")
    history[:, 2] = 0.0
    robust = feeders("highs", None)
    small, large = (robust.rolling(history * unit, 0.9) for unit in (1, 2**7))
    assert column(small, "held")[20:].tolist() == column(large, "held")[20:].tolist()
    assert small.price == pytest.approx(large.price, rel=1e-4)
    assert small.plan().data["load"]["south"] == 0


def test_a_series_that_never_moves_costs_nothing():
    run = feeders("highs", None).rolling(np.full((80, 4), 7.0), 0.9)
    assert (run.protection, run.price) == (1, pytest.approx(0))


def test_a_set_without_a_plan_is_cut_back_and_a_forecast_without_one_is_a_miss():
    history = series(100)
    history[80:90] += 100
    with pytest.warns(mb.ModelWarning, match="only for a smaller set, and .* had none"):
        run = feeders("highs", None, most=312).rolling(history, 0.9)
    table = run.to_pandas()
    assert not table.held[80:90].any()
    assert set(table.failed_row[82:90]) == {"(no plan: infeasible)"}
    assert table.cut_back.any()
    assert "smaller set" in str(run)
    assert run.plan(dict.fromkeys(ZONES, 200)).status == "infeasible"
    with pytest.warns(mb.ModelWarning, match="so this one covers"):
        assert capacities(run.plan(dict.fromkeys(ZONES, 103)))[1] == pytest.approx(312, abs=1.5)


def test_progress_is_shown(capfd):
    feeders("highs", None).rolling(series(80), 0.9, progress=True)
    assert "/80 " in capfd.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"history": series(79)}, "has 79 periods, and 80 would do"),
        ({"history": series(100), "season": 24}, "108 would do"),
        ({"history": mb.lognormal_db(3)}, "takes no distribution"),
        ({"history": series(100), "season": 1}, "season must"),
        ({"history": series(100), "protection": 95}, "protection must"),
        ({"history": series(100), "forecasts": series(90)}, "forecasts has 90 lines"),
        ({"history": series(100, width=3)}, "3 unnamed columns"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(mb.InputError, match=message):
        feeders("highs", None).rolling(**arguments)


@pytest.mark.parametrize("actual", [{"north": 1.0}, [1, 2, 3], [1, 2, 3, np.nan], None, "gone.csv"])
def test_a_bad_observation_leaves_the_run_as_it_was(actual):
    run = feeders("highs", None).rolling(series(80), 0.9)
    with pytest.raises(mb.InputError):
        run.observe(actual)
    assert len(run.to_pandas()) == 80


def test_the_picture_marks_each_miss():
    from matplotlib.figure import Figure

    run = feeders("highs", None).rolling(series(150), 0.8)
    planned, _, misses = mb.plot.rolling(run, ax=Figure().subplots()).lines
    assert planned.get_ydata().tolist() == column(run, "objective")[60:].tolist()
    assert misses.get_xdata().tolist() == (61 + np.flatnonzero(column(run, "held")[60:] == 0)).tolist()
