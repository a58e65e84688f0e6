"""One log, wherever the solver's own would go."""

import re

import pytest
import scipy.stats

import mb_lazy as mb

from ..enumeration import solve_by_enumeration
from ..models import attached, knapsack

OWN_LOG = {"gurobi": "Gurobi Optimizer version", "highs": "Solving report"}
ROUND = re.compile(r"^ +\d+ +\d+ +\S+ +\S+ +[\d.]+s$", re.MULTILINE)


def talking(kinds, solver, env, console=True, file=""):
    robust = attached(knapsack(kinds), solver, env)[0]
    names = (
        ("LogFile", "LogToConsole", "OutputFlag")
        if solver == "gurobi"
        else ("log_file", "log_to_console", "output_flag")
    )
    for name, value in zip(names, (str(file), console, True), strict=True):
        (robust.model.setParam if solver == "gurobi" else robust.model.setOptionValue)(name, value)
    return robust


def assert_is_one_log(text, kinds, solver, result, env):
    lines = text.splitlines()
    assert lines[1] == "Uncertain: 10 numbers in 2 rows"
    shown = re.fullmatch(
        r"Robust result: optimal, verified objective (\S+) \(largest violation 0\)", lines[-1]
    )
    assert float(shown[1]) == pytest.approx(solve_by_enumeration(knapsack(kinds), env)[1])
    has_own_log = "B" in kinds and (solver == "gurobi" or not result.stats.lazy_rows)
    assert text.count(OWN_LOG[solver]) == has_own_log
    assert len(ROUND.findall(text)) == (0 if has_own_log else result.stats.rounds)
    assert has_own_log or len(lines) <= result.stats.rounds + 8


@pytest.mark.quick_for_each("kinds", "solver method")
@pytest.mark.parametrize("kinds", ["CCCCC", "BBBBB"])
def test_on_the_console(kinds, solver, method, env, capfd):
    robust = talking(kinds, solver, env)
    capfd.readouterr()
    result = robust.optimize(method, time_limit=100)
    robust.sweep(scipy.stats.norm(0, 0.05), [1.0], budgets=[], draws=10)
    robust.detach()
    text = capfd.readouterr().out
    assert_is_one_log(text, kinds, solver, result, env)
    assert "Set parameter" not in text
    robust.model.optimize()
    assert "Optimal" in capfd.readouterr().out


@pytest.mark.parametrize("kinds", ["CCCCC", "BBBBB"])
def test_in_a_file_alone(kinds, solver, env, capfd, tmp_path):
    robust = talking(kinds, solver, env, console=False, file=tmp_path / "log")
    earlier = (tmp_path / "log").read_text()
    result = robust.optimize("compact")
    assert not capfd.readouterr().out
    assert_is_one_log((tmp_path / "log").read_text().removeprefix(earlier), kinds, solver, result, env)


@pytest.mark.parametrize("kinds", ["CCCCC", "BBBBB"])
def test_for_a_subscriber_on_highs(kinds, env):
    robust, messages = talking(kinds, "highs", env, console=False), []
    robust.model.cbLogging.subscribe(lambda event: messages.append(event.message))
    result = robust.optimize("compact")
    assert_is_one_log("".join(messages), kinds, "highs", result, env)


def test_around_a_borrowed_callback(env, capfd):
    robust = talking("BBBBB", "gurobi", env)
    capfd.readouterr()
    with robust.callback() as callback:
        robust.model.optimize(callback)
    assert_is_one_log(capfd.readouterr().out, "BBBBB", "gurobi", callback.result, env)


@pytest.mark.quick_for_each("kinds", "solver method")
@pytest.mark.parametrize("kinds", ["CCCCC", "BBBBB"])
def test_none_when_the_output_is_off(kinds, solver, method, env, capfd):
    attached(knapsack(kinds), solver, env)[0].optimize(method)
    assert capfd.readouterr() == ("", "")


def test_named_data_is_named(model, capfd):
    x = model.addVars(3, obj=1)
    rows = [model.addConstr(x[j] >= demand) for j, demand in enumerate([4, 0, 2])]
    robust = mb.attach(model).protect_against("demand", mb.Bands.budget(0.5, 1), rhs=rows)
    model.Params.OutputFlag = 1
    robust.protect_objective(mb.Bands.budget(0.1, 1)).optimize()
    assert "Uncertain: 2 numbers of demand; 3 numbers in the objective\n" in capfd.readouterr().out
