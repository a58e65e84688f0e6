"""The first and last lines of a solve's log."""

from collections.abc import Iterator

import numpy as np

from ..core import __version__
from ..core.arrays import count_segments
from ..core.options import Options
from ..core.results import Result, Status, tidy
from ..solvers.log import Log
from ..statements.problem import Problem
from ..uncertainty.rows import OBJECTIVE


def announce(problem: Problem, options: Options, log: Log) -> None:
    if not log:
        return
    own = problem.own
    size = f"{_counted(own.height, 'row')} and {_counted(own.visible.sum(), 'variable')}"
    log.write(f"mb_lazy {__version__}: a model with {size}, method {options.method}")
    log.write(f"Uncertain: {'; '.join(_uncertain(problem)) or 'nothing'}")


def _uncertain(problem: Problem) -> Iterator[str]:
    if (named := problem.named) is not None:
        for name, span in named.span.items():
            yield f"{_counted(np.count_nonzero(named.scale[span]), 'number')} of {name}"
    rows = problem.rows
    first_sides = np.unique(rows.source, return_index=True)[1]
    sizes, origins = count_segments(rows.item_entry < 0, rows.item_ptr)[first_sides], rows.origin[first_sides]
    if (in_rows := (origins != OBJECTIVE) & (sizes > 0)).any():
        yield f"{_counted(sizes[in_rows].sum(), 'number')} in {_counted(len(set(origins[in_rows])), 'row')}"
    if count := sizes[origins == OBJECTIVE].sum():
        yield f"{_counted(count, 'number')} in the objective"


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


def _counted(count: int | np.integer, noun: str) -> str:
    return f"{count:,} {noun}{'s' * int(count != 1)}"
