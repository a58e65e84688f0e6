"""All public work on HiGHS models, for a process that may lack gurobipy.

Each function asserts the values that are known, and returns the others for a comparison between processes.
"""

import io
import json
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import redirect_stderr, redirect_stdout
from multiprocessing import get_context
from pathlib import Path
from unittest.mock import patch

import highspy
import numpy as np
import pytest
import scipy.stats
from pytest import approx

import mb_lazy as mb
from mb_lazy.cli.main import main
from mb_lazy.methods.growth import loop
from mb_lazy.methods.routes import by_growth
from mb_lazy.statements.large_rules import stated

CASES = Path(__file__).parent.parent / "cases"
# Listing the scenarios gives these optima, as in expected.csv.
KNAPSACK, RELAXED = 44, 48.8985507
ITEMS = ([25, 18, 15, 11, 6], [[12, 9, 7, 6, 4]], [27])
BANDS, ONE_OFF = mb.Bands([-0.1, 0.1, 0.25], upper=[2, 2, 1]), mb.Bands.budget(0.1, 1)
NOISE = scipy.stats.norm(0, 0.05)
HISTORY = np.random.default_rng(0).normal(100, 5, (120, 2)).round(1)


def files(name):
    return CASES / f"{name}.lp", CASES / f"{name}.toml"


def silent():
    highs = highspy.Highs()
    highs.silent()
    return highs


def capacity(least=0):
    """The worst case is 11 x + 10 y <= 100, so the optimum is 26.4 at (8, 1.2). As written it is 28."""
    highs = silent()
    x, y = (highs.addVariable(least, 8, name=name) for name in "xy")
    highs.addConstr(10 * x + 10 * y <= 100, "capacity")
    highs.setObjective(3 * x + 2 * y, highspy.ObjSense.kMaximize)
    return mb.attach(highs).protect("capacity", ONE_OFF)


def supply(demand):
    highs = silent()
    for day, amount in enumerate(demand):
        highs.addConstr(highs.addVariable(obj=1, name=f"make[{day}]") >= amount, f"need_{day}")
    return highs


def supplying(days=2):
    return mb.trace(supply, demand=np.full(days, 100.0)).protect_against("demand", ONE_OFF)


def command(*arguments, exits=0):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        assert main([str(argument) for argument in arguments]) == exits, err.getvalue()
    return err.getvalue() if exits else out.getvalue()


def solving():
    for method in ("auto", "cuts", "compact"):
        for separation in ("auto", "flow", "networkx"):
            for integer, optimum in ((True, KNAPSACK), (False, RELAXED)):
                built = mb.builders.from_matrices(
                    *ITEMS, upper=1, integer=integer, maximize=True, solver="highs"
                )
                with mb.attach(built.model) as robust:
                    result = robust.protect(built.rows, BANDS).optimize(method, separation=separation)
                assert (result.solver, result.objective) == ("highs", approx(optimum))
        assert capacity().protect_objective(ONE_OFF).optimize(method).objective == approx(26.4 - 2.4)
    assert capacity().protect("capacity", mb.Scenarios([[11, 10], [10, 11]])).optimize().objective == approx(
        26.4
    )
    matrix = mb.UncertainMatrix([[10, 10]], [100], ONE_OFF)
    assert (matrix.slack([8, 2]), matrix.cuts([8, 2]).A.toarray()[0]) == (approx([-8]), approx([11, 10]))


def explaining():
    robust = capacity()
    assert [line.coefficients for line in robust.describe().lines] == [2]
    assert robust.optimize().price(nominal := robust.nominal()) == approx(1.6 / 28)
    assert robust.check().is_robust
    assert robust.check(nominal).rows["capacity"].slack == approx(-8)
    assert robust.shadow_prices() == approx({"capacity": 0.2})
    assert robust.written_values(["x", "y"]) == [3, 2]
    cramped = capacity(least=5)
    assert (cramped.optimize().status, list(cramped.conflict().rows)) == ("infeasible", ["capacity"])


def adapting():
    """A plan that is fixed covers 110 on every day. One that adapts pays for one surprise."""
    assert supplying().optimize().objective == approx(220)
    placed = mb.attach(supply([100, 100])).protect_against("demand", ONE_OFF, rhs="need*")
    assert placed.optimize().objective == approx(220)
    for rule in ("affine", "exact"):
        robust = supplying().adapt("make*", rule=rule)
        result = robust.optimize()
        assert result.objective == robust.check().objective == approx(210)
        assert result.decide(demand=[110, 100]) == approx({"make[0]": 110, "make[1]": 100})
        assert robust.simulate([[105, 100], [100, 95]]).protection == 1
    with (
        patch.multiple(stated, _FEW_SLOPES=0, _FEW_TO_BUILD=0),
        patch.object(by_growth, "_SOON_SOLVED", 0),
        patch.object(loop, "_WORTH_A_ROUND", 1.0),
    ):
        result = supplying(8).adapt("make*", on={"demand": mb.past(0)}).optimize(gap=0.01)
    assert (result.method, result.objective) == ("growth", approx(810))


def sampling():
    robust = supplying()
    robust.optimize()
    assert robust.simulate(HISTORY).protection == approx((HISTORY <= 110).all(axis=1).mean())
    with ThreadPoolExecutor(2) as threads, ProcessPoolExecutor(1, get_context("spawn")) as processes:
        for executor in (None, threads, processes):
            sweep = robust.sweep(HISTORY, [0.5, 1], budgets=[], executor=executor)
            assert [point.objective for point in sweep.points] == approx([200, 210, 220])
        calibrations = [
            supplying().calibrate(HISTORY, 0.8),
            capacity().calibrate(NOISE, 0.8, executor=processes),
        ]
    assert all(found.protection >= 0.8 for found in calibrations)
    fitted = [mb.Bands.from_samples(HISTORY / 10), mb.Bands.from_distribution(NOISE, 2)]
    results = [capacity().protect("capacity", bands).optimize() for bands in fitted]
    return [result.objective for result in results + [found.result for found in calibrations]]


def rolling():
    whole = supplying().rolling(HISTORY, 0.8)
    supplying().rolling(HISTORY[:-1], 0.8).save("state.json")
    resumed = supplying().resume("state.json")
    resumed.observe(HISTORY[-1])
    assert resumed.plan().objective == approx(whole.plan().objective)
    return [whole.protection, whole.price, whole.plan().objective]


def writing():
    robust = capacity()
    robust.model.writeModel("model.lp")
    robust.optimize()
    robust.write_solution("plan.sol")
    robust.write_uncertainty("set.toml")
    assert mb.solve_file("model.lp", "set.toml").objective == approx(26.4)
    check = mb.on_files("model.lp", "set.toml", "auto", lambda robust: robust.check("plan.sol"))
    assert (check.is_robust, check.objective) == (True, approx(26.4))
    for name in ("compact.lp", "compact.mps"):
        robust.write_compact(name)
        highs = silent()
        highs.readModel(name)
        highs.run()
        assert highs.getObjectiveValue() == approx(26.4)


def building():
    models = [
        mb.builders.knapsack(*ITEMS, solver="highs"),
        mb.builders.network_design({("a", "b"): 3}, {("a", "b"): 10}, 5, solver="highs"),
        mb.builders.portfolio([1.1, 1.2], 1, solver="highs"),
        mb.builders.power_assignment(3, 4, 2, solver="highs"),
    ]
    handles = [mb.attach(built.model) for built in models]
    assert [robust.nominal().objective for robust in handles[:3]] == approx([54, 6, 1.2])
    slightly = mb.Bands.budget(0.01, 1)
    return [
        robust.protect(built.rows, slightly).optimize().objective
        for robust, built in zip(handles, models, strict=True)
    ]


def drawing():
    from matplotlib.figure import Figure

    pictures = [
        (mb.plot.bands, BANDS),
        (mb.plot.convergence, capacity().optimize("cuts")),
        (mb.plot.sweep, capacity().sweep(NOISE, [0.5, 1])),
        (mb.plot.rolling, supplying().rolling(HISTORY, 0.8)),
    ]
    drawn = [len(draw(subject, ax=Figure().subplots()).get_children()) for draw, subject in pictures]
    assert min(drawn) > len(Figure().subplots().get_children())
    return drawn


def commanding():
    def answer(name, problem, *more):
        return json.loads(command(name, problem[0], "-u", problem[1], "--json", *more))

    relaxed, days = files("knapsack_lp"), ("days.lp", "days.toml")
    assert answer("solve", relaxed, "-o", "plan.sol", "--plot", "rounds.png")["objective"] == approx(RELAXED)
    assert answer("describe", relaxed)[0]["coefficients"] == 5
    assert answer("check", relaxed, "--solution", "plan.sol")["is_robust"]
    assert answer("explain", files("infeasible"))[0]["row"] == "cap"
    assert answer("simulate", relaxed, "--distribution", "uniform:-0.01,0.02")["protection"] == 1
    points = answer("sweep", relaxed, "--distribution", "norm:0,0.1", "--factors", 1, "--workers", 2)
    assert points[1]["objective"] == approx(RELAXED)
    supply([100, 100]).writeModel(days[0])
    np.savetxt("days.csv", HISTORY, delimiter=",", header="need_0,need_1", comments="")
    command("fit", "days.csv", "--data", "demand", "--rhs", "need*", "--model", days[0], "-o", days[1])
    from_history = ("--history", "days.csv", "--protection", 0.8)
    return [
        answer("explain", relaxed)[0]["shadow_price"],
        answer("solve", days)["objective"],
        answer("calibrate", days, *from_history)["result"]["objective"],
        answer("rolling", days, *from_history, "--state", "state.json", "-o", "next.sol")["plan"][
            "objective"
        ],
    ]


def choosing_a_solver():
    """Only for a process without gurobipy."""
    model, uncertainty = files("knapsack")
    result = mb.solve_file(model, uncertainty)
    assert (result.solver, result.objective) == ("highs", approx(KNAPSACK))
    assert "(gurobipy cannot be imported)" in command("solve", model, "-u", uncertainty)

    remedy = "No module named 'gurobipy'.*pip install gurobipy"
    with pytest.raises(mb.LicenceError, match=f"{remedy}.*solver='highs'"):
        mb.solve_file(model, uncertainty, solver="gurobi")
    with pytest.raises(mb.LicenceError, match=f"{remedy}.*solver='highs'"):
        mb.builders.knapsack(*ITEMS)
    with pytest.raises(mb.LicenceError, match=f"{remedy}.*HiGHS cannot solve"):
        mb.solve_file(CASES / "files" / "two_objectives.lp", uncertainty)
    assert "pip install gurobipy" in command("solve", model, "-u", uncertainty, "--solver", "gurobi", exits=1)

    Path("odd.lp").write_text(model.read_text().replace("27", "27;"))
    for solver in ("auto", "highs"):
        with pytest.raises(mb.InputError, match=r"Line 4 .*cannot be read.*pip install gurobipy"):
            mb.solve_file("odd.lp", uncertainty, solver=solver)
