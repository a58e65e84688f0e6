"""One robust solve from start to end, which leaves the model in order."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.linear import MULTIPLE_OBJECTIVES, OBJECTIVE_TOLERANCES
from ..core.options import Options
from ..core.results import Result, Stats, Status
from ..separation.scenarios import NO_SCENARIOS, RowScenarios
from ..solvers import private_lp
from ..solvers.interface import Control, Shown
from ..solvers.log import SILENT
from ..statements.problem import Problem
from .auto.lp import TunedLP
from .auto.mip import TunedMIP
from .cutting_planes.answer import Answer
from .cutting_planes.loop import Search
from .cutting_planes.strategy import Strategy
from .cutting_planes.verify import Verdict
from .interrupts import catching_interrupts
from .job import Job, OpenJob, job_on_copy
from .licence import search_within_licence
from .log_lines import announce, sum_up
from .paper import PapersCuts, PapersRLP


@dataclass(frozen=True, eq=False)
class Solved:
    result: Result
    answer: Answer
    search: Search | None  # None if the plan came from several solves

    def useful_cuts(self) -> RowScenarios:
        return NO_SCENARIOS if self.search is None else self.search.useful_cuts(self.answer)

    def with_plan(self, problem: Problem, plan: Verdict) -> "Solved":
        """With another plan that is as good."""
        fields: dict[str, Any] = {"solution": problem.model.solution(plan.point)} | problem.rules_at(
            plan.point
        )
        result = replace(self.result, max_violation=plan.max_violation, **fields)
        return Solved(result, replace(self.answer, verdict=plan), self.search)

    def shadow_prices(self) -> Floats | None:
        return None if self.search is None else self.search.master.shadow_prices()


def choose_strategy(job: Job) -> Strategy:
    model, method = job.problem.model, job.options.method
    # Gurobi lets a later objective spend a tolerance on an earlier one's optimum, which cuts added
    # afterwards would move.
    needs_exact = {MULTIPLE_OBJECTIVES, OBJECTIVE_TOLERANCES} <= set(model.extras) and not model.is_discrete
    if method == "compact" or needs_exact:
        return PapersRLP(job)
    if method == "cuts":
        return PapersCuts(job)
    return TunedMIP(job) if model.is_discrete else TunedLP(job)


def solve(job: Job, is_announced: bool = True) -> Solved:
    """Unless it `is_announced`, the first and last lines of the log are left to the caller."""
    assert job.problem.stage is None, "the exact variables' rows would be lost"
    with catching_interrupts(job.control):
        try:
            announce(job.problem, job.options, job.workspace.log if is_announced else SILENT)
            if job.options.gap is not None:
                job.workspace.set_gap(job.options.gap)
            search, answer = search_within_licence(job, choose_strategy(job))
            answer = settle_unbounded(job, answer)
        except BaseException:
            job.workspace.finish(None, keep_status=False)
            raise
        solved = finish(job, search, answer)
    return concluded(job, solved, is_announced)


def solve_tightened(job: Job, tightening: int) -> Answer:
    """After taking that many steps towards stricter tolerances."""
    for _ in range(tightening):
        job.workspace.try_harder()
    return solve(job).answer


def private_job(control: Control) -> OpenJob:
    """For a problem's linear part, on HiGHS and apart from the user's model."""

    def open_job(problem: Problem, options: Options) -> AbstractContextManager[Job]:
        model = replace(problem.model, extras=())
        return job_on_copy(
            replace(problem, model=model), lambda: nullcontext(private_lp(model)), options, control
        )

    return open_job


def solve_privately(
    problem: Problem, options: Options, control: Control, tightening: int = 0, is_degenerate: bool = False
) -> Answer:
    with private_job(control)(problem, options) as job:
        if is_degenerate:
            job.workspace.expect_degeneracy()
        return solve_tightened(job, tightening)


def concluded(job: Job, solved: Solved, is_announced: bool = True) -> Solved:
    """However late Ctrl-C came, the caller hears of it, since more solves may be waiting."""
    if job.control.interrupted:
        solved = replace(solved, result=replace(solved.result, status=Status.interrupted, reason=None))
    sum_up(job.workspace.log if is_announced else SILENT, solved.result)
    return solved


def finish(job: Job, search: Search, answer: Answer) -> Solved:
    problem, progress, verdict, master = job.problem, job.progress, answer.verdict, search.master
    prices = (
        master.shadow_prices if answer.status == Status.optimal and not problem.model.is_discrete else None
    )
    shown = None if verdict is None else Shown(verdict.point[:-1], verdict.objective, prices)
    job.workspace.finish(shown, answer.agrees_with_solver)
    solution = {} if verdict is None else problem.model.solution(verdict.point)
    lazy, written = int(master.lazy.sum()), len(np.unique(master.plan.written.rows))
    stats = Stats(
        rounds=progress.rounds,
        cuts=progress.cuts + search.bounding.cuts,
        reused_cuts=search.reused,
        lazy_rows=lazy,
        written_rows=written,
        compact_rows=len(problem.rows) - lazy - written,
        separation_seconds=job.separator.seconds,
        solver_seconds=progress.solver_seconds,
        total_seconds=progress.elapsed,
        history=tuple(progress.history),
    )
    result = Result(
        status=answer.status,
        objective=None if verdict is None else verdict.objective,
        bound=answer.bound,
        solution=solution,
        max_violation=None if verdict is None else verdict.max_violation,
        method=search.strategy.method(master.plan),
        stats=stats,
        solver=job.workspace.solver,
        maximize=problem.model.maximize,
        reason=answer.reason,
        **problem.rules_at(None if verdict is None else verdict.point),
    )
    return Solved(result, answer, search)


def find_any_solution(job: Job) -> tuple[Search, Answer]:
    """Solve a job on a copy without its objective."""
    problem = job.problem.without_objective()
    job = replace(
        job, problem=problem, reused=job.reused.take(np.flatnonzero(job.reused.rows < len(problem.rows)))
    )
    job.workspace.drop_objective()
    search, answer = search_within_licence(job, choose_strategy(job))
    return search, replace(answer, status=Status.infeasible) if answer.status == Status.unbounded else answer


def settle_unbounded(job: Job, answer: Answer) -> Answer:
    """Tell infeasible from unbounded, which solvers often leave open."""
    if answer.status != Status.unbounded:
        return answer
    options = replace(job.options, time_limit=job.seconds_left)
    with job_on_copy(job.problem, job.scratch, options, job.control) as copy:
        _, feasibility = find_any_solution(copy)
    if feasibility.verdict is not None:
        return answer
    return Answer(feasibility.status, None, None, False, feasibility.reason)
