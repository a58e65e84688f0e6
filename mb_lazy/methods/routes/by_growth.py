"""The route for large rules: rounds on copies, and last, if it comes to that, all slopes in the user's own model."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.results import Stats, Status
from ...statements.extension.slopes import TooManySlopes
from ...statements.large_rules.stated import Stated
from ...statements.problem import Problem
from ..bounds import Bounds
from ..growth.loop import Growth
from ..log_lines import announce, sum_up
from ..optimize import Solved
from .at_once import cheaper_on_an_ordinary_day, on_the_face, solve_at_once
from .call import Call, out_of_time

_SAME = 1e-7  # of the objective: how close an LP's bound must come without a gap
_SOON_SOLVED = 5000  # slopes
_TOO_MANY = "all slopes together would not fit in memory"


def solve_by_growth(call: Call, stated: Stated) -> tuple[Problem, Solved]:
    options, own, log = call.options, stated.own, call.jobs.host.log()
    settings = call.step_aside(Problem.certain(own))
    if options.gap is None and call.limit == np.inf:  # only all slopes are sure to end it
        stated.require_room()
        if stated.slopes <= _SOON_SOLVED:
            return stated.problem(), solve_at_once(call, stated.problem())
    gap = options.gap if options.gap is not None else max(settings.gap * own.is_discrete, _SAME)
    bounds = Bounds(own.sense, call.limit, gap, gap, log, "Slopes")
    bounds.progress.started = call.progress.started
    announce(stated.sparsest[1], options, log)
    growth = Growth(stated, call.aside, options, call.control, bounds)
    status, reason = growth.run(), growth.reason
    foreseen = bounds.bound
    call.progress.solver_seconds += bounds.progress.solver_seconds
    # The cheapest ordinary day, and the duals, are those of the stated rules only if all slopes are there.
    is_worth_all = status == Status.optimal and options.gap is None and stated.slopes <= _SOON_SOLVED
    if status is None or is_worth_all:
        try:
            log.write(f"\nSolving with all slopes, up to {stated.slopes:,}")
            whole = solve_at_once(call, stated.problem(), is_announced=False)
        except TooManySlopes:
            status, reason = status or Status.memory_limit, None if status else _TOO_MANY
        else:
            status, reason = _after_all_slopes(whole, bounds)
            if _has_the_best_plan(whole, bounds, options.gap):
                bound = None if status in (Status.infeasible, Status.unbounded) else bounds.bound
                result = replace(whole.result, status=status, reason=reason, bound=bound)
                sum_up(log, result)
                return stated.problem(), replace(whole, result=result)
            call.jobs.host.restore()
    if status in (Status.infeasible, Status.unbounded):
        growth.best, bounds.least = None, -np.inf
    problem, solved = _best_plan(call, growth, stated)
    result = replace(
        solved.result,
        status=Status.interrupted if call.control.interrupted else status,
        bound=bounds.bound,
        method="growth",
        solver=settings.solver,
        reason=reason,
        stats=_stats(call, bounds, solved.result.stats),
        _ideal=None if foreseen is None else partial(float, foreseen),
    )
    sum_up(log, result)
    return problem, replace(solved, result=result)


def _after_all_slopes(whole: Solved, bounds: Bounds) -> tuple[Status, str | None]:
    """Its bound is one on the stated rules."""
    status, verdict = whole.result.status, whole.answer.verdict
    if status == Status.infeasible and bounds.plan is not None:
        return Status.numeric, "the solver calls the model infeasible, although it has a solution"
    bounds.note_bound(whole.result.bound)
    if verdict is not None:
        bounds.note_plan(verdict, -verdict.objective if whole.result.maximize else verdict.objective)
    is_proven = status == Status.time_limit and bounds.are_close
    return (Status.optimal, None) if is_proven else (status, whole.result.reason)


def _has_the_best_plan(whole: Solved, bounds: Bounds, gap: float | None) -> bool:
    """Or an optimal one, which the user's model then shows as its own, with its duals."""
    status, objective = whole.result.status, whole.result.objective
    if bounds.objective is None or status == Status.unbounded or (status == Status.optimal and not gap):
        return True
    return objective is not None and abs(objective - bounds.objective) <= _SAME * abs(objective)


def _best_plan(call: Call, growth: Growth, stated: Stated) -> tuple[Problem, Solved]:
    """Made cheap on an ordinary day, and shown. Its problem speaks of the stated rules."""
    problem, solved = stated.sparsest[1], out_of_time(call, stated)
    if growth.best is not None:
        problem, solved, open_job, _, face = growth.best
        cheaper = on_the_face(call, problem, solved, face) or cheaper_on_an_ordinary_day(
            call, problem, solved, open_job
        )
        if cheaper is not None:
            solved = solved.with_plan(problem, cheaper)
        solved = call.shown(problem, replace(solved, search=None))
        at_rest: dict[str, dict[str, float]] = {
            stated.own.labels[j]: {} for j in stated.ingredients.sight.seeing
        }
        solved = replace(solved, result=replace(solved.result, rules={**at_rest, **solved.result.rules}))
    assert problem.named is not None
    return replace(problem, named=replace(problem.named, ingredients=stated.ingredients)), solved


def _stats(call: Call, bounds: Bounds, of_the_plan: Stats) -> Stats:
    progress = bounds.progress
    return replace(
        of_the_plan,
        rounds=progress.rounds,
        separation_seconds=progress.separation_seconds,
        solver_seconds=call.progress.solver_seconds,
        total_seconds=progress.elapsed,
        history=tuple(progress.history),
    )
