"""Every adapter does the same as gurobipy does on the same model."""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import scipy.stats

import mb_lazy as mb
from mb_lazy.analysis.calibration import showing

from ..conftest import ROOT, batches
from .tools import TOOLS, Gurobi, Spec

BANDS = mb.Bands([0.05, 0.2], upper=[2, 1])
PLANT = Spec([5, 4, 3], [[2, 3, 1], [4, 1, 2], [3, 4, 2]], [5, 11, 8], upper=[2, 2, 2])
# The one row is at worst 1.25 * (x0 + 2 * x1) <= 10.
TINY, ALL_UP = Spec([3, 4], [[1, 2]], [10], upper=[4, 9]), mb.Bands.budget(0.25, 2)


@pytest.fixture(params=TOOLS, ids=lambda tool: tool.name)
def tool(request):
    return request.param


def reference(spec, state=lambda robust: robust.protect("*", BANDS)):
    return state(mb.attach(Gurobi(spec).model)).optimize()


def test_three_lines(tool, solver, method):
    built = tool(TINY)
    result = mb.attach(built.model).protect(built.cap, ALL_UP).optimize(method, solver=solver)
    assert (result.status, result.solver, result.objective) == ("optimal", solver, pytest.approx(20))
    assert built.values() == pytest.approx([4, 2])
    assert result.solution == pytest.approx({tool.named(built, "x", 0): 4, tool.named(built, "x", 1): 2})
    assert built.duals() == pytest.approx([4 / 2.5])


def random_spec(seed, with_constant):
    random = np.random.default_rng(seed)
    n, m = random.integers(2, 7), random.integers(1, 5)
    matrix = random.integers(-3, 9, (m, n)) * (random.random((m, n)) < 0.8)
    matrix[:, 0] += matrix[:, 0] == 0
    sides = random.integers(0, 3, m)  # at most, at least, both
    sides[0] *= sides[0] != 1
    return Spec(
        (random.integers(1, 9, n) * random.choice([-1, 1], n)).tolist(),
        matrix.tolist(),
        np.where(sides == 1, np.inf, random.integers(8, 40, m)).tolist(),
        np.where(sides == 0, -np.inf, random.integers(-20, 6, m)).tolist(),
        random.choice([0, 0, -3, -np.inf], n, p=[0.4, 0.3, 0.2, 0.1]).tolist(),
        random.choice([1, 6, np.inf], n, p=[0.2, 0.6, 0.2]).tolist(),
        integers=bool(random.random() < 0.4),
        maximize=bool(random.random() < 0.5),
        offset=float(random.integers(-9, 9)) * with_constant,
        fixed={int(n - 1): 1.0} if random.random() < 0.4 else {},
    )


@pytest.mark.parametrize("first", batches(120, 6, quick=1))
def test_random_models(tool, first):
    for seed in range(first, first + 6):
        spec, bands = random_spec(seed, tool.has_constants), mb.Bands([-0.1, 0.05, 0.3], upper=[1, 2, 1])

        def state(robust, seed=seed, bands=bands):
            robust.protect("*", bands, rhs=seed % 3 == 0)
            return robust.protect_objective(bands) if seed % 2 else robust

        expected, built = reference(spec, state), tool(spec)
        robust = state(mb.attach(built.model))
        for solver in ("gurobi", "highs"):
            result = robust.optimize(solver=solver, gap=0)
            assert result.status == expected.status, seed
            assert built.looks_solved() == (expected.status == "optimal"), seed
            if expected.status == "optimal":
                assert result.objective == pytest.approx(expected.objective, abs=1e-6), seed
                assert state(mb.attach(Gurobi(spec).model)).check(built.values()).is_robust, seed


@pytest.mark.parametrize("solver", ["gurobi", "highs"])
def test_a_model_in_odd_units_with_ranges(tool, solver):
    spec = Spec([3e7, -4e7], [[1e-7, 2e-7], [3e9, -1e9]], [1e-6, 9e9], [6e-7, -2e9], upper=[4, 9])
    result = mb.attach(tool(spec).model).protect("*", BANDS).optimize(solver=solver)
    plain = Spec([3, -4], [[1, 2], [3, -1]], [10, 9], [6, -2], upper=[4, 9])
    assert result.objective == pytest.approx(1e7 * reference(plain).objective)


def test_objects_names_and_patterns_select_the_same(tool):
    built = tool(PLANT)
    robust = mb.attach(built.model)
    everything = reference(PLANT).objective
    for rows in (built.cap, "cap", "cap*", [built.row(i) for i in range(3)]):
        assert mb.attach(built.model, replace=True).protect(
            rows, BANDS
        ).optimize().objective == pytest.approx(everything)
    one = reference(PLANT, lambda robust: robust.protect("cap[0]", BANDS, variables="x[2]")).objective
    assert everything < one < 13
    for row, variable in [(built.row(0), built.variable(2)), (built.named("cap", 0), built.named("x", 2))]:
        robust = mb.attach(built.model, replace=True).protect(row, BANDS, variables=variable)
        assert robust.optimize().objective == pytest.approx(one)


def test_a_scale_for_each_variable(tool):
    built, sizes, bands = tool(PLANT), [0.5, 0.1, 0.3], mb.Bands.budget(1, 1)
    expected = reference(PLANT, lambda robust: robust.protect("cap*", bands, scale=sizes)).objective
    by_name = {built.named("x", j): size for j, size in enumerate(sizes)}
    for arguments in ({"scale": sizes, "variables": built.x}, {"scale": by_name}):
        robust = mb.attach(built.model, replace=True).protect(built.cap, bands, **arguments)
        assert robust.optimize().objective == pytest.approx(expected)


def test_answers_and_errors_use_the_tools_names(tool):
    built = tool(PLANT)
    robust, row = mb.attach(built.model).protect(built.row(1), BANDS), built.named("cap", 1)
    robust.optimize()
    assert row in str(robust.describe())
    assert list(robust.check().rows) == list(robust.shadow_prices()) == [row]
    assert tool.name in repr(robust)
    with pytest.raises(mb.InputError, match=re.escape(f"Did you mean {row!r}")):
        robust.protect(row.replace("cap", "kap"), BANDS)


def test_objects_of_the_wrong_kind_or_model_are_refused(tool):
    built, other = tool(PLANT), tool(PLANT)
    robust = mb.attach(built.model)
    with pytest.raises(mb.InputError, match="was given for a row"):
        robust.protect(built.variable(0), BANDS)
    with pytest.raises(mb.InputError, match="was given for a variable"):
        robust.protect("cap", BANDS, variables=built.row(0))
    with pytest.raises(mb.InputError, match=f"of {tool.name}. Give"):
        mb.attach(built.variable(0))
    if tool.name != "PuLP" or hasattr(built.model, "status"):  # PuLP 4 does not tell whose an object is
        with pytest.raises(mb.InputError, match="not part of the attached model"):
            robust.protect(other.row(0), BANDS)
        with pytest.raises(mb.InputError, match="not part of the attached model"):
            robust.adapt(other.variable(0))


def test_edits_between_solves(tool, solver):
    built = tool(TINY)
    robust = mb.attach(built.model).protect(built.cap, ALL_UP)
    for edit, expected in [
        (lambda: None, [4, 2]),
        (lambda: built.set_upper(0, 2), [2, 3]),
        (lambda: built.set_most(0, 15), [2, 5]),
        (lambda: built.add_row("extra", [0, 1], 4), [2, 4]),
        (lambda: robust.protect("extra", ALL_UP), [2, 3.2]),
        (lambda: built.remove_row("extra"), [2, 5]),
    ]:
        edit()
        assert robust.optimize(solver=solver).status == "optimal"
        assert built.values() == pytest.approx(expected)


def test_nothing_stale_is_left_after_an_infeasible_solve(tool, solver):
    built = tool(replace(TINY, lower=[4, 2.5]))
    built.solve()
    assert built.looks_solved()
    robust = mb.attach(built.model).protect(built.cap, ALL_UP)
    assert robust.optimize(solver=solver).status == "infeasible"
    assert not built.looks_solved()
    assert np.isnan(built.duals()).all()
    assert robust.conflict().rows == (built.named("cap", 0),)
    with pytest.raises(mb.InputError, match="no solution"):
        robust.check()


def test_exact_variables_leave_no_duals_of_an_earlier_solve(tool):
    built = tool(TINY)
    robust = mb.attach(built.model).protect_against("d", ALL_UP, rhs=built.cap)
    robust.optimize()
    assert built.duals() == pytest.approx([2])
    robust.adapt(built.variable(1), rule="exact").optimize()
    assert np.isnan(built.duals()).all()


def test_the_tools_own_solution_is_checked_and_the_model_is_not_changed(tool):
    built = tool(TINY)
    robust = mb.attach(built.model).protect(built.cap, ALL_UP)
    robust.optimize()
    built.solve()
    assert built.values() == pytest.approx([4, 3])
    assert robust.check().rows[built.named("cap", 0)].slack == pytest.approx(-2.5)
    with pytest.raises(mb.InputError, match="solver="):
        robust.optimize(solver="cbc")
    assert robust.nominal().objective == pytest.approx(24)
    robust.detach()
    assert built.values() == pytest.approx([4, 3])


def test_past_the_free_licence_highs_takes_over(tool):
    n = 2100
    built = tool(Spec([1 + j / n for j in range(n)], [[1] * n], [10], upper=[1] * n))
    robust = mb.attach(built.model).protect(built.cap, mb.Bands.budget(0.25, n))
    result = robust.optimize()
    assert result.objective == pytest.approx(sum(1 + j / n for j in range(n - 8, n)))
    assert built.values() == pytest.approx([0] * (n - 8) + [1] * 8, abs=1e-7)
    if result.solver == "highs":
        with pytest.raises(mb.LicenceError):
            robust.optimize(solver="gurobi")
        assert not built.looks_solved()


def test_highs_also_takes_over_when_only_the_robust_form_is_too_large(tool):
    n = 1100
    built = tool(Spec([1] * n, [[1] * n], [10], upper=[1] * n))
    robust = mb.attach(built.model).protect(built.cap, mb.Bands.budget(0.25, n))
    assert robust.optimize().solver == "gurobi"
    assert robust.optimize("compact").objective == pytest.approx(8)


def stock(tool, demand, price):
    """Buy x0 now at 2, and x1 and x2 later at these prices, to meet two demands."""
    matrix = [[-1, -1, 0], [-1, 0, -1]]
    return tool(Spec([2, *price], matrix, [-d for d in demand], upper=[50] * 3, maximize=False))


@pytest.mark.parametrize("rule", ["affine", "exact"])
def test_tracing_and_adapting(tool, solver, rule):
    def solved(kind):
        robust = mb.trace(lambda demand: stock(kind, demand, [1.5, 1.2]), demand=[10, 12])
        robust.protect_against("demand", mb.Bands.budget(0.5, 1))
        robust.adapt(
            [robust.built.x[j] if kind is Gurobi else robust.built.variable(j) for j in (1, 2)], rule=rule
        )
        return robust, robust.optimize(solver=solver)

    (robust, result), (_, expected) = solved(tool), solved(Gurobi)
    assert result.objective == pytest.approx(expected.objective)
    assert robust.built.values() == pytest.approx(list(expected.solution.values()), abs=1e-6)
    assert list(result.decide(demand=[15, 12]).values()) == pytest.approx(
        list(expected.decide(demand=[15, 12]).values()), abs=1e-6
    )
    assert robust.check().is_robust  # which takes the rules, not only the values
    assert robust.simulate({"demand": [[15, 12], [10, 18]]}).protection == 1


def test_data_by_its_place(tool):
    built = stock(tool, [10, 12], [1.5, 1.2])
    robust = mb.attach(built.model).protect_against("need", mb.Bands.budget(0.5, 1), rhs=built.cap)
    result = robust.optimize()
    assert result.data == {"need": {"0": -10, "1": -12}}
    assert result.objective == pytest.approx(2 * 15 + 1.2 * 3)


def test_analyses(tool):
    built, noise = tool(PLANT), scipy.stats.norm(0, 0.05)
    robust, twin = (mb.attach(model).protect("cap*", BANDS) for model in (built.model, Gurobi(PLANT).model))
    expected = [point.objective for point in twin.sweep(noise, [0.5, 1], budgets=[], draws=50).points]
    with ThreadPoolExecutor(1) as pool:
        for arguments in ({}, {"solver": "gurobi"}, {"solver": "gurobi", "executor": pool}):
            found = robust.sweep(noise, [0.5, 1], budgets=[], draws=50, **arguments)
            assert [point.objective for point in found.points] == pytest.approx(expected)
    calibration = robust.calibrate(noise, 0.9, draws=600)
    assert built.values() == pytest.approx(list(calibration.result.solution.values()), abs=1e-6)
    assert robust.simulate(noise, seed=5).protection > 0.87


@pytest.mark.slow
def test_rolling(tool, solver):
    history = np.random.default_rng(0).normal([10, 12], 1, (130, 2))

    def planned(kind):
        robust = mb.trace(lambda demand: stock(kind, demand, [1.5, 1.2]), demand=[10, 12])
        return robust.protect_against("demand", BANDS).rolling(history, 0.9, solver=solver).plan().objective

    assert planned(tool) == pytest.approx(planned(Gurobi))


def test_a_calibrated_mip_shows_its_plan(tool):
    built = tool(replace(PLANT, integers=True))
    calibration = (
        mb.attach(built.model).protect("cap", BANDS).calibrate(scipy.stats.norm(0, 0.05), 0.9, draws=600)
    )
    assert built.values() == pytest.approx(list(calibration.result.solution.values()))


def test_a_plan_that_had_to_be_pinned_comes_without_duals(tool, monkeypatch):
    """They would be those of the pins."""
    solve = showing.solve

    def only_with_pins(job):
        solved = solve(job)
        return (
            solved
            if job.problem.model.added_rows
            else replace(solved, answer=replace(solved.answer, verdict=None))
        )

    monkeypatch.setattr(showing, "solve", only_with_pins)
    robust = mb.attach((built := tool(TINY)).model).protect("cap", ALL_UP)
    calibration = robust.calibrate(scipy.stats.norm(0, 0.05), 0.9, draws=600)
    assert built.values() == pytest.approx(list(calibration.result.solution.values()))
    assert np.isnan(built.duals()).all()
    with pytest.raises(mb.InputError, match="no duals"):
        robust.shadow_prices()


def test_the_compact_counterpart_as_a_file(tool, tmp_path):
    robust = mb.attach(tool(PLANT).model).protect("cap", BANDS)
    robust.write_compact(tmp_path / "compact.mps")
    found = mb.on_files(tmp_path / "compact.mps", None, "highs", lambda robust: robust.nominal())
    assert found.objective == pytest.approx(reference(PLANT).objective)


def test_solver_options(tool, solver, capfd, tmp_path):
    robust = mb.attach(tool(replace(PLANT, integers=True)).model).protect("cap", BANDS)
    robust.optimize(solver=solver)
    assert capfd.readouterr().out == ""
    robust.solver_options(gurobi={"outputflag": 1}, highs={"output_flag": True}).optimize(
        "compact", solver=solver
    )
    assert ("Gurobi Optimizer" if solver == "gurobi" else "Solving report") in capfd.readouterr().out
    log = str(tmp_path / "solve.log")
    robust.solver_options(gurobi={"LogFile": log}, highs={"log_file": log}).optimize(solver=solver)
    assert capfd.readouterr().out == ""
    assert "optimal" in (tmp_path / "solve.log").read_text()
    robust.solver_options(gurobi={"TimeLimit": 0}, highs={"time_limit": 0.0})
    assert robust.optimize(solver=solver).status == "time_limit"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gurobi": {"MIPGapp": 1}}, "Did you mean 'MIPGap'"),
        ({"gurobi": {"MIPGap": "wide"}}, "Gurobi refuses MIPGap='wide'"),
        ({"highs": {"mip_gap": 1}}, "no HiGHS option"),
        ({"highs": {"mip_rel_gap": -1}}, "HiGHS refuses"),
        ({"highs": "quick"}, "must be a dict"),
    ],
)
def test_bad_solver_options(options, message):
    with pytest.raises(mb.InputError, match=message):
        mb.attach(TOOLS[1](TINY).model).solver_options(**options)


def test_what_needs_a_solvers_own_model_is_refused(tool):
    robust = mb.attach(tool(TINY).model)
    for call in (lambda: robust.optimize(callback=print), robust.callback().__enter__):
        with pytest.raises(mb.UnsupportedError, match=f"this one is {tool.name}'s"):
            call()
    with pytest.raises(mb.UnsupportedError, match=r"model\.Params"):
        mb.attach(Gurobi(TINY).model).solver_options(gurobi={"Threads": 1})


@pytest.mark.parametrize(("tool", "version"), [(TOOLS[0], "6.7.3"), (TOOLS[2], "0.9.1")])
def test_a_tool_that_is_too_old_is_named(tool, version, monkeypatch):
    model = tool(TINY).model
    monkeypatch.setattr(sys.modules[tool.name.lower()], "__version__", version)
    with pytest.raises(mb.UnsupportedError, match=f"this is {version}. Upgrade"):
        mb.attach(model)


def run(code):
    return subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)


def test_no_tool_is_imported_unless_the_user_did():
    done = run(
        "import sys, pulp, mb_lazy as mb; mb.attach(pulp.LpProblem());"
        "print(sorted({'pyomo', 'linopy', 'xarray'} & set(sys.modules)))"
    )
    assert done.stdout.strip() == "[]", done.stderr
    assert run("import sys, mb_lazy; sys.exit('pulp' in sys.modules)").returncode == 0


@pytest.mark.slow
def test_all_adapters_work_without_gurobipy():
    done = run(
        "from importlib.machinery import PathFinder as finder; find = finder.find_spec\n"
        "finder.find_spec = lambda name, *more: None if name == 'gurobipy' else find(name, *more)\n"
        "from tests.frameworks.tools import TOOLS, Spec\n"
        "import mb_lazy as mb\n"
        "for tool in TOOLS:\n"
        "    robust = mb.attach(tool(Spec([3, 4], [[1, 2]], [10], upper=[4, 9])).model)\n"
        "    robust.solver_options(gurobi={'Threads': 1}).protect('cap', mb.Bands.budget(0.25, 2))\n"
        "    result = robust.optimize()\n"
        "    print(result.solver, round(result.objective, 6))"
    )
    assert done.stdout.splitlines() == ["highs 20.0"] * 3, done.stderr
