"""check, conflict, simulate, sweep, calibrate and the command, with variables that are solved for again."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.stats

import mb_lazy as mb
from mb_lazy.cli.main import main

from ..methods.two_stage.cases import CORNERS, published, stated

USUAL = np.array([206, 274, 220])
HISTORY = np.random.default_rng(0).normal(USUAL, 25, (300, 3))


def capacity(result):
    return sum(result.solution[f"size[{k}]"] for k in range(3))


def test_check_finds_the_scenario_that_the_nominal_plan_fails():
    robust = stated("published")
    check = robust.check(robust.nominal())
    worst = next(iter(check.rows.values()))
    assert (check.is_robust, check.objective) == (False, np.inf)
    assert sum(d.worst - d.nominal for d in worst.scenario) == pytest.approx(72)
    assert sum(min(row.slack, 0) for row in check.rows.values()) == pytest.approx(-72)


def test_a_conflict_is_minimal():
    conflict = stated("outages").protect_against("up", mb.Bands([-1], upper=[5])).conflict()
    assert (conflict.rows, conflict.is_minimal) == ((*(f"available[{k}]" for k in range(6)), "load"), True)


def test_simulate_fails_the_days_that_exceed_the_capacity():
    robust = stated("published")
    result = robust.optimize()
    found, holds = robust.simulate(HISTORY), HISTORY.sum(axis=1) <= capacity(result)
    assert 0.9 < found.protection == holds.mean() < 1
    assert found.objective.worst_case == pytest.approx(33680)
    model = published(USUAL)
    model.update()
    decided = [result.decide(demand=day) for day in HISTORY[holds][:5]]
    assert found.objective.values[:5] == pytest.approx(
        [sum(x.Obj * d[x.VarName] for x in model.getVars()) for d in decided]
    )


@pytest.mark.quick_for_each("workers", "solver")
@pytest.mark.parametrize("workers", [0, 2])
def test_sweep(workers, solver):
    robust = stated("assemble")
    with ThreadPoolExecutor(2) as pool:
        sweep = robust.sweep(
            scipy.stats.norm(0, 0.2),
            [1],
            budgets=[2],
            draws=50,
            solver=solver,
            executor=pool if workers else None,
        )
    assert [point.objective for point in sweep.points] == pytest.approx([1575, 1038.5, 1038.5])
    assert sweep.points[1].distribution.quantile(0.95) > sweep.points[0].distribution.quantile(0.95)


def test_calibrate_holds_on_days_it_never_saw():
    robust = stated("published")
    found = robust.calibrate(HISTORY, 0.8)
    assert 0.8 <= scipy.stats.norm(USUAL.sum(), 25 * np.sqrt(3)).cdf(capacity(found.result)) < 0.95
    assert (robust.model.ObjVal, robust.check().objective) == pytest.approx(
        (found.result.objective,) * 2, rel=2e-4
    )


@pytest.mark.slow
def test_calibrate_does_not_inflate_bands_where_there_is_always_a_reply():
    found = stated("orders").calibrate(scipy.stats.norm(0, 0.1), 0.8)
    assert found.result.objective == pytest.approx(found.distribution.quantile(0.8), rel=0.2)


def test_calibrate_refuses_what_needs_a_finite_set():
    with pytest.raises(mb.UnsupportedError, match="Use sweep"):
        stated("vans").calibrate(scipy.stats.norm(0, 0.1))


def test_files_and_the_command(tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(tmp_path)
    published(USUAL).write("depots.lp")
    lines = USUAL + 40 * np.array(CORNERS)
    np.savetxt("days.csv", lines, delimiter=",", header="R6,R7,R8", comments="", fmt="%.2f")
    (tmp_path / "u.toml").write_text(
        '[[data]]\nname = "demand"\nrhs = ["R6", "R7", "R8"]\nscenarios = "days.csv"\n\n'
        '[[adapt]]\nvariables = "ship*"\nrule = "exact"\n'
    )

    def run(*words):
        capfd.readouterr()
        assert main([words[0], "depots.lp", "-u", "u.toml", "--json", *words[1:]]) == 0
        return json.loads(capfd.readouterr().out)

    assert run("solve", "-o", "plan.sol")["objective"] == pytest.approx(33680)
    assert run("check", "--solution", "plan.sol")["objective"] == pytest.approx(33680)
    assert run("simulate", "--solution", "plan.sol", "--history", "days.csv")["protection"] == 1
    assert "ship[0,0]" in json.dumps(run("describe"))
    mb.on_files("depots.lp", "u.toml", "highs", lambda robust: robust.write_uncertainty("again.toml"))
    assert mb.solve_file("depots.lp", "again.toml").objective == pytest.approx(33680)
