"""One robust solve from start to end, which leaves the model in order."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.linear import MULTIPLE_OBJECTIVES, OBJECTIVE_TOLERANCES
from ..core.results import Result, Stats, Status
from ..separation.scenarios import RowScenarios
from ..solvers.interface import Shown
from ..statements.problem import Problem
from ..uncertainty.rows import OBJECTIVE
from .auto.lp import TunedLP
from .auto.mip import TunedMIP
from .cutting_planes.answer import Answer
from .cutting_planes.loop import Search
from .cutting_planes.strategy import Strategy
from .interrupts import catching_interrupts
from .job import Job, job_on_copy
from .licence import search_within_licence
from .log_lines import announce, sum_up
from .paper import PapersCuts, PapersRLP


@dataclass(frozen=True, eq=False)
class Solved:
    result: Result
    answer: Answer
    search: Search

    def useful_cuts(self) -> RowScenarios:
        return self.search.useful_cuts(self.answer)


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


def solve(job: Job) -> Solved:
    with catching_interrupts(job.control):
        try:
            announce(job)
            search, answer = search_within_licence(job, choose_strategy(job))
            answer = settle_unbounded(job, answer)
        except BaseException:
            job.workspace.finish(None, keep_status=False)
            raise
        solved = finish(job, search, answer)
    return concluded(job, solved)


def concluded(job: Job, solved: Solved) -> Solved:
    """However late Ctrl-C came, the caller hears of it, since more solves may be waiting."""
    if job.control.interrupted:
        solved = replace(solved, result=replace(solved.result, status=Status.interrupted, reason=None))
    sum_up(job.workspace.log, solved.result)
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
    model, rows, reused = job.problem.model, job.problem.rows, job.reused
    if rows.objective_row is not None:  # it and its parts come last, so the others keep their numbers
        count = int((rows.origin != OBJECTIVE).sum())
        reused, rows = reused.take(np.flatnonzero(reused.rows < count)), rows.take(np.arange(count))
    job = replace(job, problem=Problem(replace(model, cost=np.zeros(model.width)), rows), reused=reused)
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
