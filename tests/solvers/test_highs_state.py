"""HiGHS's options, statuses and warnings, and what reaches the user's model."""

import subprocess
import sys

import highspy
import numpy as np
import pytest
from highspy import HighsVarType

import mb_lazy as mb
from mb_lazy.solvers import host_for
from mb_lazy.solvers.highs.options import defaults

ONE = mb.Bands.budget(0.25, 1)


def small(kind=HighsVarType.kContinuous):
    """Protected by ONE, `cap` is 2.5 x + y <= 10 near the optimum, x = 8/3 and y = 10/3."""
    highs = highspy.Highs()
    highs.silent()
    x, y, z = highs.addVariable(2, 8, type=kind), highs.addVariable(0, 8), highs.addVariable(0, 8)
    highs.addConstr(2 * x + y <= 10, "cap")
    highs.addConstr(x + y + z <= 6, "plain")
    highs.setObjective(3 * x + 2 * y + z + 1, highspy.ObjSense.kMaximize)
    return highs


def solve(highs, method="auto"):
    return mb.attach(highs).protect("cap", ONE).optimize(method)


@pytest.mark.parametrize("kind", HighsVarType.__members__.values())
def test_the_objective_value_with_each_kind_of_variable(kind, method, tmp_path):
    (highs := small(kind)).setOptionValue("solution_file", str(tmp_path / "plan.sol"))
    result = solve(highs, method)
    whole = kind in (HighsVarType.kInteger, HighsVarType.kSemiInteger)
    assert result.objective == pytest.approx(15.5 if whole else 47 / 3)
    assert result.bound == pytest.approx(result.objective)
    assert highs.getObjectiveValue() == pytest.approx(result.objective)
    assert highs.getObjectiveOffset()[1] == 1
    assert f"Feasible\nObjective {15.5 if whole else 15.66}" in (tmp_path / "plan.sol").read_text()


def test_the_objective_value_is_the_worst_case_with_its_quadratic_part():
    highs = small()
    highs.passHessian(3, 1, 1, np.array([0, 1, 1, 1]), np.array([0]), np.array([-2.0]))
    result = mb.attach(highs).protect_objective(ONE).optimize()
    assert result.objective == pytest.approx(6 + 8 + 1 - 4 - 0.25 * 8)  # at x = 2, y = 4
    assert highs.getObjectiveValue() == pytest.approx(result.objective)


@pytest.mark.parametrize("sign", [1, -1])
def test_duals_reach_the_model(sign, method):
    highs = small()
    x, y, z = highs.getVariables()
    highs.setObjective(sign * (3 * x + 2 * y + z), highspy.ObjSense(-sign))
    solve(highs, method)
    solution = highs.getSolution()
    assert solution.dual_valid
    assert solution.row_dual == pytest.approx([sign * 2 / 3, sign * 4 / 3])
    assert solution.col_dual == pytest.approx([0, 0, -sign / 3])


def tiny(size):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("small_matrix_value", min(size / 2, 1e-9))
    x, y, z = highs.addVariable(0, 40 / size), highs.addVariable(0, 40 / size), highs.addVariable(0, 40)
    highs.addConstr(size * x + size * y + z <= 100, "cap")
    highs.setObjective(-1e3 * size * (x + y) - 1e3 * z)
    return mb.attach(highs).protect("cap", mb.Bands([-0.05, 0.05], lower=[2, 0], upper=[3, 1]))


@pytest.mark.parametrize("size", [1e-8, 1e-11])
def test_tiny_deviations_are_kept(size):
    assert tiny(size).optimize("compact").objective == pytest.approx(-1e5 / (0.95 + 0.1 / 3))


def test_deviations_that_highs_cannot_keep_are_reported():
    robust = tiny(1e-11)
    robust.model.cbSimplexInterrupt.subscribe(lambda event: None)
    with pytest.warns(mb.ModelWarning, match="cannot be rescaled because of your subscribers"):
        result = robust.optimize("compact")
    assert result.status == "numeric"
    assert "rescale" in result.reason


def test_a_refusal_carries_its_reason():
    highs = small(HighsVarType.kInteger)
    highs.passHessian(3, 1, 1, np.array([0, 1, 1, 1]), np.array([0]), np.array([-2.0]))
    result = solve(highs)
    assert result.status == "numeric"
    assert "MIQP" in result.reason


@pytest.mark.parametrize("name", ["user_objective_scale", "user_bound_scale"])
@pytest.mark.parametrize("kind", [HighsVarType.kContinuous, HighsVarType.kInteger])
def test_scaling_options_change_nothing(name, kind, method):
    highs = small(kind)
    highs.setOptionValue(name, 3)
    result = solve(highs, method)
    assert result.objective == pytest.approx(15.5 if kind == HighsVarType.kInteger else 47 / 3)
    assert highs.getObjectiveValue() == pytest.approx(result.objective)


def test_every_switch_and_file_works_or_is_refused_by_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    start = small(HighsVarType.kInteger)
    start.run()
    start.writeSolution("read_solution_file.lp", 0)
    refused = set()
    for name, default in defaults().items():
        if isinstance(default, bool) or name.endswith("_file"):
            highs, value = (
                small(HighsVarType.kInteger),
                not default if isinstance(default, bool) else f"{name}.lp",
            )
            highs.setOptionValue("log_to_console", False)
            highs.setOptionValue(name, value)
            try:
                assert solve(highs).objective == pytest.approx(15.5), name
            except mb.UnsupportedError as error:
                assert name in str(error)
                refused.add(name)
            assert highs.getOptionValue(name)[1] == value
    assert {"solve_relaxation", "read_basis_file", "write_basis_file"} <= refused
    assert "plain" in (tmp_path / "write_model_file.lp").read_text()


def test_every_option_reaches_a_copy_except_files():
    highs = small()
    for name, default in defaults().items():
        if not isinstance(default, str) and name != "output_flag":
            highs.setOptionValue(
                name, not default if isinstance(default, bool) else type(default)(2 * default or 1)
            )
    highs.setOptionValue("solution_file", "plan.sol")
    host = host_for(highs)
    with host.scratch(host.read()) as copy:
        differing = {n for n in defaults() if copy._highs.getOptionValue(n) != highs.getOptionValue(n)}
    assert "mip_allow_restart" in defaults()
    assert "solution_file" in differing
    assert all(name.endswith(("_file", "log_to_console")) for name in differing)


def test_a_gurobi_solve_leaves_the_thread_count_open(uncompiled):
    script = """if True:
        import gurobipy as gp, highspy, mb_lazy as mb
        m = gp.Model(); x = m.addVars(2, obj=-1); m.addConstr(x[0] - x[1] <= 4); m.addConstr(x[1] - x[0] <= 4)
        mb.attach(m).protect("*", mb.Bands.budget(0.1, 1)).optimize()
        h = highspy.Highs(); h.setOptionValue("threads", 3); y = h.addVariable(ub=5); h.addConstr(2 * y <= 4)
        h.maximize(y); assert h.getObjectiveValue() == 2"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, env=uncompiled).returncode == 0
