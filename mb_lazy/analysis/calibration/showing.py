"""Making the user's model show the very plan that was certified.

Solving again may end at another plan of the same cost, or within the MIP gap, about which nothing is proved.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints, Sparse, pointers
from ...core.errors import LicenceError, warn
from ...core.linear import LinearModel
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
    pinned = replace(problem, model=_with_pins(model, decisions, x[decisions]))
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
                verdict.point[decisions], x[decisions], tolerance, tolerance
            ):
                return runner.keep(attempt, replace(solved, result=result))
            job.workspace.finish(None, keep_status=False)
    return warn(
        "The solver could not be led back to the certified plan, so the model shows none. Read it from .result."
    )


def _with_pins(model: LinearModel, columns: Ints, x: Floats) -> LinearModel:
    """Helper rows that hold `columns` at `x`: one for all those at a bound, and one for each of the others."""
    lower, upper = (bounds[columns] for bounds in model.domain)
    x = np.where(model.of_kind("BIN")[columns], np.round(x), x)
    at_bound = (x == lower) | (x == upper)
    bound, inner = np.flatnonzero(at_bound), np.flatnonzero(~at_bound)
    signs = np.where(x == lower, 1.0, -1.0)[bound]
    lengths = np.append(len(bound), np.ones(len(inner), np.int64))
    pins = Sparse(pointers(lengths), columns[np.append(bound, inner)], np.append(signs, np.ones(len(inner))))
    return replace(
        model,
        matrix=Sparse.stack([model.matrix, pins]),
        row_lower=np.concatenate([model.row_lower, [-np.inf], x[inner]]),
        row_upper=np.concatenate([model.row_upper, [signs @ x[bound]], x[inner]]),
        row_names=[*model.row_names, *(f"mb_lazy.pin{k}" for k in range(pins.height))],
        added_rows=model.added_rows + pins.height,
    )
