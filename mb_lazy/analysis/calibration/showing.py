"""Making the user's model show the very plan that was certified.

Solving again may end at another plan of the same cost, or within the MIP gap, about which nothing is proved.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import LicenceError, warn
from ...core.linear import LinearModel, Units
from ...core.results import Result
from ...methods.optimize import solve
from ...methods.runner import Runner
from ...solvers.interface import Control
from ...solvers.log import SILENT
from ...statements.named_data.adapting import CONSTANT
from ...statements.points import to_point
from ..simulation.trials import Trials


def show(runner: Runner, result: Result, trials: Trials) -> None:
    """The statements must already hold the protections that `result` was found under."""
    problem = runner.statements.problem()
    model, x, decisions = (
        problem.model,
        to_point(result, problem, runner.host).values,
        np.flatnonzero(problem.model.visible),
    )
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
                return runner.keep(attempt, replace(solved, result=result))
            job.workspace.finish(None, keep_status=False)
    return warn(
        "The solver could not be led back to the certified plan, so the model shows none. Read it from .result."
    )


def _with_pins(model: LinearModel, columns: Ints, x: Floats, units: Units | None) -> LinearModel:
    pins, lower, upper = model.pins(columns, np.where(model.of_kind("BIN")[columns], np.round(x), x), units)
    return model.with_rows([f"mb_lazy.pin{k}" for k in range(pins.height)], pins, lower, upper)
