"""The usual route: one robust solve in the user's own model."""

from contextlib import suppress
from dataclasses import replace

from ...core.errors import SolverError
from ...core.options import Options
from ...core.results import Status
from ...statements.problem import Problem
from ..cutting_planes.verify import Verdict
from ..follow_up.ideal import seconds_for
from ..follow_up.ordinary_day import cheapest_at_nominal, has_a_choice, with_nominal_cost_below
from ..job import OpenJob
from ..optimize import Solved, solve
from .call import Call


def solve_at_once(call: Call, problem: Problem, is_announced: bool = True) -> Solved:
    with call.jobs.job(call.options, call.control, call.solver, problem, call.progress) as job:
        call.note_limit(job)
        solved = solve(job, is_announced)
    if solved.result.status != Status.optimal or not has_a_choice(problem):
        return solved
    cheaper = cheaper_on_an_ordinary_day(call, problem, solved, call.aside)
    if cheaper is None and not call.jobs.needs_own_model(call.control, call.solver):
        return solved
    best = cheaper or solved.answer.verdict
    assert best is not None
    if not problem.model.is_discrete and call.is_on_own_solver:  # so that the model has duals too
        options = replace(call.options, time_limit=call.seconds_left)
        with (
            suppress(SolverError),
            call.in_own_model(with_nominal_cost_below(problem, best.point), options) as job,
        ):
            if (again := solve(job)).result.status == Status.optimal:
                return replace(again, result=replace(again.result, stats=solved.result.stats))
    return call.shown(problem, solved.with_plan(problem, best))


def cheaper_on_an_ordinary_day(
    call: Call, problem: Problem, solved: Solved, open_job: OpenJob
) -> Verdict | None:
    best, seconds = solved.answer.verdict, call.seconds_left
    if best is None or not seconds or call.control.interrupted or not has_a_choice(problem):
        return None
    if problem.model.is_discrete:  # it may be far harder now, and any plan that it finds is an improvement
        seconds = min(seconds, 4 * seconds_for(solved.result))
    options: Options = replace(call.options, time_limit=seconds)
    with suppress(SolverError):
        return cheapest_at_nominal(problem, best, open_job, options)
    return None
