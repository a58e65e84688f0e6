import json
import os

import numpy as np
import pytest

import mb_lazy as mb

from ...conftest import CASES, slow
from .series import BANDS, ZONES, capacities, column, dated, feeders, series
from .test_models import plant


@pytest.fixture
def path(tmp_path):
    return tmp_path / "state.json"


@pytest.mark.parametrize("is_planned", [*slow(False), True])
def test_a_saved_and_resumed_run_equals_an_unbroken_one(path, env, is_planned):
    history, solver = dated(series(100, "weekly")), "gurobi" if is_planned else "highs"
    run = feeders(solver, env).rolling(history[:90], 0.8, season=7)
    for end in range(91, 101, 3):
        if is_planned:
            run.plan()
        run.save(path)
        run = feeders(solver, env).resume(path)
        run.observe(mb.read_history(history[end - 10 : end]))
    whole = feeders(solver, env).rolling(history, 0.8, season=7)
    assert str(run) == str(whole)
    assert run.to_pandas().date.tolist() == whole.to_pandas().date.tolist()
    assert column(run, "objective")[20:] == pytest.approx(column(whole, "objective")[20:], rel=1e-6)
    assert capacities(run.plan()) == pytest.approx(capacities(whole.plan()), rel=1e-6)


@pytest.mark.quick_for_each("rule", "holds")
@pytest.mark.parametrize("rule", ["affine", "exact"])
@pytest.mark.parametrize(("share", "holds"), [(0.499, True), (0.501, False)])
def test_the_plan_that_was_handed_out_is_the_one_judged(path, rule, share, holds):
    def robust():
        return plant("highs", None).protect_against("demand", BANDS).adapt("make*", rule=rule)

    run = robust().resume(CASES / "rolling" / f"{rule}.json")
    size = run.plan([300, 300]).solution["size"]
    run.save(path)
    run = robust().resume(path)
    run.observe([share * size] * 2)
    assert run.to_pandas().held.iloc[-1] == holds


def test_a_file_of_version_1_goes_on():
    """It holds 80 days, and a plan for the next."""
    history = dated(series(100, "weekly"))
    run = feeders("highs", None).resume(CASES / "rolling" / "feeders.json")
    assert (run.target, run.season, len(run.to_pandas())) == (0.8, 7, 80)
    run.observe(mb.read_history(history))
    plans = column(run, "objective")[80:] / column(run, "foresight")[80:]
    assert len(plans) == 20
    assert 1 < plans.mean() < 1.15


def test_a_crash_while_saving_leaves_the_old_state(path, monkeypatch):
    run = feeders("highs", None).rolling(series(80), 0.9)
    run.save(path)
    before = path.read_bytes()
    run.observe([1, 2, 3, 4])

    def crash(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", crash)
    with pytest.raises(KeyboardInterrupt):
        run.save(path)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:-50], "not a whole state file"),
        (lambda text: "[]", "not a whole state file"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "version 2 .* Upgrade"),
        (lambda text: text.replace('"protection": 0.8', '"protection": 0.9'), "changed or damaged"),
    ],
)
def test_a_damaged_file_is_refused(path, change, message):
    path.write_text(change((CASES / "rolling" / "feeders.json").read_text()))
    with pytest.raises(mb.InputError, match=message):
        feeders("highs", None).resume(path)


def test_the_layout_of_the_file_does_not_count(path):
    path.write_text(json.dumps(json.loads((CASES / "rolling" / "feeders.json").read_text()), indent=2))
    assert feeders("highs", None).resume(path).target == 0.8


def test_another_model_is_refused():
    with pytest.raises(mb.InputError, match="Other rows or entries are uncertain"):
        plant("highs", None).protect_against("demand", BANDS).adapt("make*").resume(
            CASES / "rolling" / "feeders.json"
        )


def test_lines_without_dates_are_known_by_the_history_before_them():
    history, robust = series(90), feeders("highs", None)
    run = robust.rolling(history[:80], 0.9)
    for _ in range(2):
        run.observe(mb.read_history(history))
    assert str(run) == str(robust.rolling(history, 0.9))
    with pytest.raises(mb.InputError, match="begins with the 90 that were observed"):
        run.observe(mb.read_history(history[85:]))


def test_newest_first_and_copied_lines_give_the_clean_result():
    history, robust = dated(series(90, "trend")), feeders("highs", None)
    clean = robust.rolling(history, 0.9).to_pandas()
    assert robust.rolling(history[::-1], 0.9).to_pandas().equals(clean)
    assert robust.rolling(history.iloc[[*range(50), *range(45, 90)]], 0.9).to_pandas().equals(clean)


def test_two_lines_for_one_period_are_named():
    history = dated(series(90)).iloc[[*range(50), *range(49, 90)]].copy()
    history.iloc[50] += 1
    with pytest.raises(mb.InputError, match=r"Line 51 \(2024-02-19\) falls into the same period as line 50"):
        feeders("highs", None).rolling(history, 0.9)


def test_a_gap_is_named_and_keeps_the_season_in_step():
    weekly = 100 + 50.0 * (np.arange(200) % 7 == 0)[:, None] + np.zeros(4)
    history = dated(weekly).iloc[[*range(180), *range(183, 189)]]
    with pytest.warns(mb.ModelWarning, match=r"Line 181 \(2024-07-02\) comes after a gap. In all 3 periods"):
        run = feeders("highs", None).rolling(history, 0.9, season=7)
    assert run.plan().data["load"] == pytest.approx(dict.fromkeys(ZONES, 150), abs=2)


@pytest.mark.parametrize(
    ("step", "last"), [("B", "2024-04-22"), ("MS", "2030-09-01"), ("h", "2024-01-04 08:00")]
)
def test_weekends_and_short_months_are_no_gaps(step, last):
    history = dated(series(81), step=step)
    run = feeders("highs", None).rolling(history[:80], 0.9)
    run.observe(history.iloc[80])
    run.observe(mb.read_history(history))
    assert len(run.to_pandas()) == 81
    assert str(history.index[-1]).startswith(last)


def test_dated_forecasts_go_by_their_dates():
    history, robust = dated(series(90)), feeders("highs", None)
    forecasts = history + np.random.default_rng(1).normal(size=history.shape)
    run = robust.rolling(history[5:85], 0.9, forecasts=forecasts[::-1])
    assert run.plan().data["load"] == forecasts.iloc[85].to_dict()
    with pytest.raises(mb.InputError, match=r"Line 87 \(2024-03-27\) of the history has no forecast"):
        run.observe(mb.read_history(history))
    run.observe(mb.read_history(history), forecasts=forecasts[86:])
    assert str(run) == str(robust.rolling(history[5:], 0.9, forecasts=forecasts))
