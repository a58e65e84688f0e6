"""One robust solve from start to end, within the licence and leaving the model in order."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.errors import LicenceError
from ..core.results import Result, Stats, Status
from ..separation.scenarios import NO_SCENARIOS, Scenarios
from ..solvers.interface import Control, Scratch, SizeLimitError, Workspace
from .interrupts import catching_interrupts
from .problem import Options, Problem
from .root import find_root_cuts
from .search import Answer, Search
from .trace import Trace


@dataclass(frozen=True, eq=False)
class Solved:
    result: Result
    answer: Answer
    search: Search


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
        cuts=trace.cuts + search.bounding.cuts,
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
                root_cuts = find_root_cuts(problem, scratch, options, search.seconds_left, control)
            trace.cuts += search.master.offer(root_cuts)
        return search, search.run()

    try:
        try:
            return attempt(None)
        except SizeLimitError:
            if options.method == "compact" or room < 0 or model.width > SizeLimitError.columns:
                raise
        return attempt(room)
    except SizeLimitError as error:
        raise _licence_advice(problem, options, error) from None


def _licence_advice(problem: Problem, options: Options, error: SizeLimitError) -> LicenceError:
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
