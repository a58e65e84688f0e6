"""Check, shadow prices, conflicts, simulation, sweeps and plots."""

import copy
import csv
import json
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.stats
from matplotlib.figure import Figure

import mb_lazy as mb
from mb_lazy import builders
from mb_lazy.cli.main import main

from .conftest import CASES
from .enumeration import INF, Case, Row, Uncertainty, solve_by_enumeration
from .models import BANDS, attached, knapsack, random_case

NOISE = scipy.stats.norm(0, 0.1)
LP = [str(CASES / "knapsack_lp.lp"), "-u", str(CASES / "knapsack_lp.toml")]


def test_check_names_the_worst_scenario(solver, env):
    robust, x, _ = attached(knapsack(), solver, env)
    check = robust.check(dict(zip(x, [1, 1, 0, 1, 0], strict=True)))
    assert (check.is_robust, check.max_violation, list(check.rows)) == (
        False,
        pytest.approx(4.5),
        ["r0", "r1"],
    )
    moved = [(d.variable, d.band, d.nominal, round(d.worst, 9)) for d in check.rows["r0"].scenario]
    assert moved[:3] == [("x0", 2, 12, 15), ("x1", 1, 9, 9.9), ("x3", 1, 6, 6.6)]
    assert "x0: 12 -> 15 (band 2)" in str(check)
    assert (
        json.loads(check.to_json())["rows"][0]["slack"] == check.to_pandas().slack[0] == pytest.approx(-4.5)
    )


def test_check_gives_the_objectives_worst_case(solver, env):
    robust, _, _ = attached(
        knapsack(objective=Uncertainty({"deviations": [-0.2], "upper": [1]})), solver, env
    )
    check = robust.check([0, 1, 1, 0, 0])
    assert check.objective == pytest.approx(33 - 3.6)
    assert [(d.variable, d.nominal, d.worst) for d in check.objective_scenario] == [
        ("x1", 18, pytest.approx(14.4))
    ]


def test_names_never_become_formulas(env, tmp_path):
    names = ["=1+1", "@x", "-y", "+z"]
    built = builders.from_matrices([1], np.full((4, 1), 2), 1, row_names=names, names=["=cmd"], env=env)
    mb.attach(built.model).protect("*", mb.Bands([0.1])).check([1]).to_csv(tmp_path / "t.csv")
    with (tmp_path / "t.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["row"] for row in rows] == ["'" + name for name in names]
    assert (rows[0]["scenario"][:5], float(rows[0]["slack"])) == ("'=cmd", pytest.approx(-1.2))


@pytest.mark.parametrize("rhs", [False, True])
@pytest.mark.parametrize("sign", [1, -1])
def test_shadow_prices_match_finite_differences(rhs, sign, solver, method, env):
    u = Uncertainty({"deviations": [-0.2, 0.1], "lower": [1, 0], "upper": [1, 2]}, rhs=rhs)
    rows = [
        Row([12.3, 9.1, 7.7], upper=27.4, uncertainty=u),
        Row([-3.2e-4, -8.9e-4, -5.3e-4], lower=-1.9e-3, uncertainty=u),
        Row([2.1, -1.3, 6.1], 2.9, 30, u),
    ]
    case = Case([sign * c for c in (25, 31, 9)], [0] * 3, [9] * 3, "CCC", rows, maximize=sign > 0)
    robust, _, _ = attached(case, solver, env)
    base, prices = robust.optimize(method).objective, robust.shadow_prices()
    for i, step in enumerate([1e-3, 1e-7, 1e-3]):
        moved = copy.deepcopy(case)
        moved.rows[i].lower += step
        moved.rows[i].upper += step
        assert prices[f"r{i}"] == pytest.approx(
            (solve_by_enumeration(moved, env)[1] - base) / step, rel=1e-3, abs=1e-4
        )
    assert all(prices.values())


def test_shadow_prices_need_a_solved_lp(solver, env):
    robust, _, _ = attached(knapsack(), solver, env)
    with pytest.raises(mb.InputError, match="optimize"):
        robust.shadow_prices()
    robust.optimize()
    with pytest.raises(mb.UnsupportedError, match="MIP"):
        robust.shadow_prices()


def test_conflicts_are_infeasible_and_minimal(solver, env):
    def status(case, names):
        part = copy.copy(case)
        part.rows = [row for i, row in enumerate(case.rows) if f"r{i}" in names]
        return solve_by_enumeration(part, env)[0]

    cases = [case for case in map(random_case, range(150)) if not case.extras and len(case.rows) > 2]
    infeasible = [case for case in cases if (solve_by_enumeration(case, env) or [""])[0] == "infeasible"]
    assert len(infeasible) > 5
    for case in infeasible:
        conflict = attached(case, solver, env)[0].conflict()
        assert (conflict.is_minimal, status(case, conflict.rows)) == (True, "infeasible")
        assert all(status(case, set(conflict.rows) - {name}) != "infeasible" for name in conflict.rows)
    with pytest.raises(mb.InputError, match="no conflict"):
        attached(knapsack(), solver, env)[0].conflict()


def test_simulation_matches_the_normal_formula(solver, env):
    case, x = knapsack("CCCCC"), np.array([1, 1, 0, 0.7, 0.3])
    case.rows[1].lower = 16
    robust, _, _ = attached(case, solver, env)
    simulation = robust.simulate(NOISE, x, draws=200_000, confidence=0.999)
    expected = [
        np.diff(scipy.stats.norm.cdf([r.lower, r.upper], r.a @ x, 0.1 * np.linalg.norm(r.a * x)))[0]
        for r in case.rows
    ]
    assert all(
        simulation.rows[f"r{i}"].low < share < simulation.rows[f"r{i}"].high
        for i, share in enumerate(expected)
    )
    assert simulation.low < np.prod(expected) < simulation.high < simulation.low + 0.01
    assert (
        robust.simulate(NOISE, x, seed=1)
        == robust.simulate(NOISE, x, seed=1)
        != robust.simulate(NOISE, x, seed=2)
    )


def test_truncation_keeps_draws_within_the_bands(env):
    case = Case([1], [0], [INF], "C", [Row([10], upper=11, uncertainty=Uncertainty(BANDS))])
    simulation = attached(case, "gurobi", env)[0].simulate(
        NOISE, [1], draws=100_000, truncate=True, confidence=0.999
    )
    assert simulation.low < scipy.stats.truncnorm.cdf(1, -1, 2.5) < simulation.high


def test_simulation_on_observations_counts_them(solver, env):
    robust, _, _ = attached(case := knapsack(), solver, env)
    observed, x = case.rows[0].a * np.random.default_rng(0).normal(1, 0.1, (500, 5)), [1, 1, 0, 1, 0]
    held = int((observed @ x <= 27).sum())
    for source in (observed, {f"X{j}": observed[:, j] for j in reversed(range(5))}):
        simulation = robust.simulate(source, x, rows="r0")
        assert simulation.protection == held / 500
        assert (simulation.low, simulation.high) == pytest.approx(
            scipy.stats.binomtest(held, 500).proportion_ci()
        )
    with pytest.raises(mb.InputError, match="stands for both"):
        robust.simulate(observed, x)
    with pytest.raises(mb.InputError, match="no column for 'x1'"):
        robust.simulate({"x0": [1]}, x, rows="r0")


def test_simulation_memory_does_not_grow_with_the_draws(env):
    robust, peaks = attached(knapsack(), "gurobi", env)[0], []
    for draws in (1_000_000, 8_000_000):
        tracemalloc.start()
        robust.simulate(NOISE, [1] * 5, draws=draws)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 2 * peaks[0]


SETTINGS = [0.5, mb.Bands([0.1], lower=[9]), 1.0, mb.Bands.budget(0.2, 2)]


def assert_sweep_is_right(sweep, env):
    def optimum(bands):
        rows = [
            Row(row.a, upper=row.upper, uncertainty=bands and Uncertainty(bands)) for row in knapsack().rows
        ]
        return solve_by_enumeration(knapsack("CCCCC", rows=rows), env)[1]

    nominal, half, failed, full, other, budget = sweep.points
    expected = [None, BANDS | {"deviations": [-0.05, 0.05, 0.125]}, BANDS]
    expected += [{"deviations": [(-d, d)], "upper": [gamma]} for d, gamma in ((0.2, 2), (0.25, 1))]
    assert [p.objective for p in (nominal, half, full, other, budget)] == pytest.approx(
        [*map(optimum, expected)]
    )
    assert full.price == pytest.approx(1 - full.objective / nominal.objective)
    assert nominal.protection < half.protection < full.protection
    assert "lower counts" in failed.error
    assert (sweep.cheapest(half.protection), sweep.cheapest(0.9, family="nominal")) == (half, None)


def test_sweep(solver, env):
    robust, _, _ = attached(knapsack("CCCCC"), solver, env)
    before = robust.optimize()
    sweep = robust.sweep(NOISE, SETTINGS, budgets=[1], method="cuts")
    assert_sweep_is_right(sweep, env)
    assert sweep.points[3].result.stats.reused_cuts > 0
    assert robust.check().objective == pytest.approx(before.objective)
    with ThreadPoolExecutor(2) as threads:
        assert_sweep_is_right(robust.sweep(NOISE, SETTINGS, budgets=[1], executor=threads), env)


def test_sweep_on_dask(env):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        Client(cluster) as client,
    ):
        for solver in ("gurobi", "highs"):
            robust, _, _ = attached(knapsack("CCCCC"), solver, env)
            assert_sweep_is_right(
                robust.sweep(NOISE, SETTINGS, budgets=[1], executor=client.get_executor()), env
            )


def test_workers_get_the_nonlinear_parts_too(env):
    case = knapsack(rows=knapsack().rows[:1], extras=["sos"], cost=[25, 28, 1, 1, 1])
    with ThreadPoolExecutor(1) as thread:
        sweep = attached(case, "gurobi", env)[0].sweep(NOISE, [1.0], budgets=[], executor=thread)
    assert sweep.points[1].objective == solve_by_enumeration(case, env)[1] < 50


def test_plots_draw_the_data(env):
    robust, _, _ = attached(knapsack("CCCCC"), "gurobi", env)
    result, sweep = robust.optimize("cuts"), robust.sweep(NOISE, [0.5, 1], budgets=[1])
    bounds = mb.plot.convergence(result, ax=Figure().subplots()).lines[0].get_ydata()
    assert bounds[0] > bounds[-1] == result.objective
    curve = mb.plot.sweep(sweep, ax=Figure().subplots()).containers[-1].lines[0]
    assert list(curve.get_ydata()) == [100 * point.protection for point in sweep.points[1:3]]
    texts = mb.plot.bands(mb.Bands(**BANDS), NOISE, ax=Figure().subplots()).texts
    assert [text.get_text() for text in texts] == ["1\u20132", "0\u20132", "0\u20131"]


def test_the_analysis_commands(tmp_path, capfd):
    def run(*arguments):
        assert main([*arguments, "--json"]) == 0
        return json.loads(capfd.readouterr().out)

    assert run("explain", *LP)[0]["shadow_price"] > 0
    assert run("explain", str(CASES / "infeasible.lp"), "-u", str(CASES / "infeasible.toml"))[0]["protected"]
    assert run("simulate", *LP, "--distribution", "uniform:-0.01,0.02")["protection"] == 1
    outputs = ["--csv", str(tmp_path / "s.csv"), "--plot", str(tmp_path / "s.png")]
    points = run(
        "sweep",
        *LP,
        "--distribution",
        "norm:0,0.1",
        "--factors",
        "1",
        "--budgets",
        "2",
        "--workers",
        "2",
        "--target",
        "0.8",
        *outputs,
    )
    assert [point["family"] for point in points] == ["nominal", "multi-band", "Bertsimas-Sim"]
    assert points[1]["objective"] == pytest.approx(48.8985507)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["s.csv", "s.png"]
