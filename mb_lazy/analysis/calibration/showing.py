"""Making the user's model show the very plan that was certified.

Solving again may end at another plan of the same cost, or within the MIP gap, about which nothing is proved.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import LicenceError, warn
from ...core.linear import LinearModel, Units
from ...core.options import Options
from ...core.results import Result
from ...methods.cutting_planes.answer import Answer
from ...methods.cutting_planes.verify import Verdict
from ...methods.follow_up.showing import show as show_plan
from ...methods.job import Job
from ...methods.optimize import Solved, solve
from ...methods.runner import Runner
from ...separation.separator import Separator
from ...solvers.interface import Control
from ...solvers.log import SILENT
from ...statements.named_data.adapting import CONSTANT
from ...statements.points import to_point
from ...statements.problem import Problem
from ..simulation.trials import Trials


def show(runner: Runner, result: Result, trials: Trials) -> None:
    """The statements must already hold the protections that `result` was found under."""
    problem = runner.statements.problem()
    model, x, decisions = (
        problem.model,
        to_point(result, problem, runner.host).values,
        np.flatnonzero(problem.model.visible),
    )
    if problem.stage is not None:
        return _show_with_exact_variables(runner, problem, result, x, trials.solver)
    if problem.named is not None:
        decisions = np.union1d(decisions, problem.named.rules.column[problem.named.rules.column != CONSTANT])
    pinned = replace(problem, model=_with_pins(model, decisions, x[decisions], problem.units))
    unit = 1.0 if problem.units is None else problem.units.columns[decisions]
    # An LP first gets the chance to end there freely, which keeps its shadow prices.
    for attempt, tolerance in [(problem, 1e-9)] * (not model.is_discrete) + [(pinned, 1e-5)]:
        trials.note_solve()
        with (
            suppress(LicenceError),
            runner.job(trials.options, Control(trials.callback), trials.solver, attempt) as job,
        ):
            job.workspace.log = SILENT
            verdict = (solved := solve(job)).answer.verdict
            if job.control.interrupted:
                raise KeyboardInterrupt
            if verdict is not None and np.allclose(
                verdict.point[decisions] / unit, x[decisions] / unit, tolerance, tolerance
            ):
                has_false_duals = attempt is pinned and not model.is_discrete  # those of the pins
                search = None if has_false_duals else solved.search
                return runner.keep(attempt, replace(solved, result=result, search=search))
            job.workspace.finish(None, keep_status=False)
    return warn(
        "The solver could not be led back to the certified plan, so the model shows none. Read it from .result."
    )


def _show_with_exact_variables(
    runner: Runner, problem: Problem, result: Result, x: Floats, solver: str | None
) -> None:
    """Every variable is held, since the rows of the second stage are not the solver's to judge."""
    assert result.objective is not None

    @contextmanager
    def open_job(pinned: Problem, options: Options) -> Iterator[Job]:
        with runner.job(options, Control(), solver, pinned) as job:
            job.workspace.log = SILENT
            yield job

    shown = show_plan(problem.own, x, result.objective, open_job)
    point = problem.point(x if shown is None else np.append(shown, x[len(shown) :]))
    verdict = Verdict(
        point, Separator(problem.rows).excess(point), result.objective, True, result.max_violation or 0.0
    )
    runner.keep(problem, Solved(result, Answer(result.status, verdict, result.bound, False), None))


def _with_pins(model: LinearModel, columns: Ints, x: Floats, units: Units | None) -> LinearModel:
    pins, lower, upper = model.pins(columns, np.where(model.of_kind("BIN")[columns], np.round(x), x), units)
    return model.with_rows([f"mb_lazy.pin{k}" for k in range(pins.height)], pins, lower, upper)
