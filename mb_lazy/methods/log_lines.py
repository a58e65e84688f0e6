"""The first and last lines of a solve's log, and those that show that it is still running."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ..core import __version__
from ..core.arrays import count_segments
from ..core.options import Options
from ..core.results import Result, Status, tidy
from ..solvers.log import Log
from ..statements.problem import Problem
from ..uncertainty.rows import OBJECTIVE
from .progress import Progress

_QUIET = 10.0  # seconds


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
        line += f", bound {result.bound + 0.0:.10g}"
    if result.objective is None or result.max_violation is None:
        log.write(f"{line}, no solution")
    else:
        violation = f"largest violation {tidy(result.max_violation):.2g}"
        log.write(f"{line}, verified objective {result.objective + 0.0:.10g} ({violation})")


@contextmanager
def signs_of_life(log: Log, progress: Progress) -> Iterator[None]:
    """For steps that say nothing while they run. The user's listener is not called from another thread."""
    log, done = replace(log, listener=None), threading.Event()
    if not log:
        yield
        return

    def tell() -> None:
        while not done.wait(_QUIET):
            log.write(f"{'working':>62} {progress.elapsed:8.0f}s")

    (teller := threading.Thread(target=tell, daemon=True)).start()
    try:
        yield
    finally:
        done.set()
        teller.join()


def _counted(count: int | np.integer, noun: str) -> str:
    return f"{count:,} {noun}{'s' * int(count != 1)}"
