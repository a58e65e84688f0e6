"""One robust solve from start to end: limits, interrupts, the licence, and leaving the model in order."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.errors import LicenceError
from ..core.results import Result, Stats, Status
from ..separation.scenarios import NO_SCENARIOS, Scenarios
from ..solvers.interface import Control, SizeLimitError, Workspace
from .problem import Options, Problem
from .search import Answer, Search
from .trace import Trace

Scratch = Callable[[], AbstractContextManager[Workspace]]
_ROOT_ROUNDS, _ROOT_SHARE = 30, 0.1  # the share is of the time limit


@dataclass(frozen=True, eq=False)
class Solved:
    result: Result
    answer: Answer
    search: Search


@contextmanager
def catching_interrupts(control: Control) -> Iterator[None]:
    """The first Ctrl-C asks the solve to stop; a second one raises as usual."""
    if threading.current_thread() is not threading.main_thread() or (
        signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield
        return

    def ask_to_stop(*_: Any) -> None:
        control.interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, ask_to_stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def solve(
    problem: Problem,
    workspace: Workspace,
    scratch: Scratch,
    options: Options,
    reused: Scenarios,
    control: Control,
    trace: Trace,
) -> Solved:
    try:
        with catching_interrupts(control):
            search, answer = _within_licence(problem, workspace, options, reused, control, trace, scratch)
            answer = settle_unbounded(problem, scratch, options, search, answer, control)
    except BaseException:
        workspace.finish(None, keep_status=False)
        raise
    return finish(problem, workspace, search, answer, trace)


def finish(problem: Problem, workspace: Workspace, search: Search, answer: Answer, trace: Trace) -> Solved:
    verdict, plan = answer.verdict, search.plan
    workspace.finish(None if verdict is None else verdict.point[:-1], answer.agrees_with_solver)
    solution = {} if verdict is None else problem.model.solution(verdict.point)
    lazy, written = int(search.master.lazy.sum()), len(np.unique(plan.written.rows))
    stats = Stats(
        rounds=trace.rounds,
        cuts=trace.cuts,
        reused_cuts=search.reused,
        lazy_rows=lazy,
        written_rows=written,
        compact_rows=len(problem.rows) - lazy - written,
        separation_seconds=search.separator.seconds,
        solver_seconds=trace.solver_seconds,
        total_seconds=trace.elapsed,
        history=tuple(trace.history),
    )
    result = Result(
        status=answer.status,
        objective=None if verdict is None else verdict.objective,
        bound=answer.bound,
        solution=solution,
        max_violation=None if verdict is None else verdict.max_violation,
        method=plan.name,
        stats=stats,
        solver=workspace.solver,
    )
    return Solved(result, answer, search)


def _within_licence(
    problem: Problem,
    workspace: Workspace,
    options: Options,
    reused: Scenarios,
    control: Control,
    trace: Trace,
    scratch: Scratch | None = None,
) -> tuple[Search, Answer]:
    """If helper rows made the model too large, start again with as few of them as possible."""
    model = problem.model
    room = SizeLimitError.rows - model.height
    root_cuts: Scenarios | None = None

    def attempt(room: int | None) -> tuple[Search, Answer]:
        nonlocal root_cuts
        search = Search(problem, workspace, options, control, trace, reused, room)
        if (
            scratch
            and search.plan.tuned
            and model.is_discrete
            and search.plan.lazy.any()
            and not search.reused
        ):
            if root_cuts is None:
                root_cuts = _root_cuts(problem, scratch, options, search.seconds_left, control)
            trace.cuts += search.offer(root_cuts)
        return search, search.run()

    try:
        try:
            return attempt(None)
        except SizeLimitError:
            if options.method == "compact" or room < 0 or model.width > SizeLimitError.columns:
                raise
        return attempt(room)
    except SizeLimitError as error:
        raise licence_advice(problem, options, error) from None


def _root_cuts(
    problem: Problem, scratch: Scratch, options: Options, seconds: float, control: Control
) -> Scenarios:
    """The cuts that bind in the LP relaxation. As ordinary rows they give the solver more to derive its own from."""
    model = problem.model
    if model.extras:
        return NO_SCENARIOS
    relaxed = replace(model, kinds="C" * model.width, lower=model.domain[0], upper=model.domain[1])
    options = replace(options, method="cuts", time_limit=_ROOT_SHARE * seconds)
    with scratch() as workspace, control.without_user_callback():
        workspace.relax(relaxed)
        try:
            search = Search(
                Problem(relaxed, problem.rows), workspace, options, control, Trace(), NO_SCENARIOS
            )
            return search.useful_cuts(search.run(_ROOT_ROUNDS))
        except SizeLimitError:
            return NO_SCENARIOS


def licence_advice(problem: Problem, options: Options, error: SizeLimitError) -> LicenceError:
    model = problem.model
    fits = model.height <= error.rows and model.width <= error.columns
    leaner = (
        "method='auto' or 'cuts', which add far fewer rows; " if fits and options.method == "compact" else ""
    )
    return LicenceError(
        f"This Gurobi licence solves up to {error.rows:,} rows and {error.columns:,} columns (200 columns with "
        f"quadratic terms). The model has {model.height:,} rows and {model.width:,} columns, and with "
        f"method={options.method!r} {error}. Ways out: {leaner}HiGHS, which has no limit (attach a "
        "highspy.Highs, or pass solver='highs' or --solver highs); or a full Gurobi licence."
    )


def find_any_solution(
    problem: Problem, scratch: Scratch, options: Options, reused: Scenarios, control: Control
) -> tuple[Search, Answer]:
    """Solve a copy without its objective."""
    model, rows = problem.model, problem.rows
    if rows.objective_row is not None:  # always the last row, so the others keep their numbers
        reused = reused.take(np.flatnonzero(reused.rows != rows.objective_row))
        rows = rows.take(np.arange(rows.objective_row))
    aimless = Problem(replace(model, cost=np.zeros(model.width)), rows)
    with scratch() as workspace:
        workspace.drop_objective()
        search, answer = _within_licence(aimless, workspace, options, reused, control, Trace())
    return search, replace(answer, status=Status.infeasible) if answer.status == Status.unbounded else answer


def settle_unbounded(
    problem: Problem, scratch: Scratch, options: Options, search: Search, answer: Answer, control: Control
) -> Answer:
    """Tell infeasible from unbounded, which solvers often leave open."""
    if answer.status != Status.unbounded:
        return answer
    options = replace(options, time_limit=search.seconds_left)
    with control.without_user_callback():
        _, feasibility = find_any_solution(problem, scratch, options, NO_SCENARIOS, control)
    return answer if feasibility.verdict is not None else Answer(feasibility.status, None, None, False)
