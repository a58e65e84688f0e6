"""The first and last lines of a solve's log."""

import numpy as np

from ..core import __version__
from ..core.results import Result, Status, tidy
from ..search.job import Job
from ..solvers.log import Log
from ..uncertainty.rows import OBJECTIVE


def announce(job: Job) -> None:
    if not (log := job.workspace.log):
        return
    problem, rows, parts = job.problem, job.problem.rows, []
    sources, first_sides = np.unique(rows.source, return_index=True)
    sizes, origins = rows.sizes[first_sides], rows.origin[first_sides]
    if count := int(problem.protected.sum() - np.isin(sources, rows.source[rows.is_part]).sum()):
        parts.append(f"{_counted(sizes[origins != OBJECTIVE].sum(), 'number')} in {_counted(count, 'row')}")
    if rows.objective_row is not None:
        parts.append(f"{_counted(sizes[origins == OBJECTIVE].sum(), 'number')} in the objective")
    model = problem.model
    size = f"{_counted(model.own_height, 'row')} and {_counted(model.visible.sum(), 'variable')}"
    log.write(f"mb_lazy {__version__}: a model with {size}, method {job.options.method}")
    log.write(f"Uncertain: {', and '.join(parts) or 'nothing'}")


def sum_up(log: Log, result: Result) -> None:
    if not log:
        return
    log.write(f"\nCuts: {result.stats.describe_cuts()}. Time: {result.stats.describe_time()}")
    line = f"Robust result: {result.status}" + f" ({result.reason})" * (result.reason is not None)
    if result.bound is not None and result.status != Status.optimal:
        line += f", bound {tidy(result.bound):.10g}"
    if result.objective is None or result.max_violation is None:
        log.write(f"{line}, no solution")
    else:
        violation = f"largest violation {tidy(result.max_violation):.2g}"
        log.write(f"{line}, verified objective {tidy(result.objective):.10g} ({violation})")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * int(count != 1)}"
