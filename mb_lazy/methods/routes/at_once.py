"""The usual route: one robust solve in the user's own model."""

from contextlib import suppress
from dataclasses import replace

from ...core.errors import SolverError
from ...core.results import Status
from ...solvers.interface import Shown
from ...statements.problem import Problem
from ..cutting_planes.verify import Verdict
from ..follow_up.ideal import seconds_for
from ..follow_up.optimal_face import Face, Recorder
from ..follow_up.ordinary_day import (
    cheapest_at_nominal,
    cheapest_on_the_face,
    has_a_choice,
    with_nominal_cost_below,
)
from ..job import OpenJob
from ..optimize import Solved, solve
from .call import Call


def solve_at_once(call: Call, problem: Problem, is_announced: bool = True) -> Solved:
    with call.jobs.job(call.options, call.control, call.solver, problem, call.progress) as job:
        call.note_limit(job)
        recorder = Recorder.put_into(job) if (is_open := has_a_choice(problem)) else None
        solved = solve(job, is_announced)
        if solved.result.status != Status.optimal or not is_open:
            return solved
        if (
            plan := on_the_face(call, problem, solved, None if recorder is None else recorder.face())
        ) is not None:
            # The duals of one optimum are those of any other.
            job.workspace.finish(
                Shown(plan.point[:-1], plan.objective, solved.shadow_prices), keep_status=True
            )
            return solved.with_plan(problem, plan)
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


def on_the_face(call: Call, problem: Problem, solved: Solved, face: Face | None) -> Verdict | None:
    best, seconds = solved.answer.verdict, call.seconds_left
    if best is None or face is None or not seconds or call.control.interrupted:
        return None
    return cheapest_on_the_face(problem, best, face, seconds, call.control)


def cheaper_on_an_ordinary_day(
    call: Call, problem: Problem, solved: Solved, open_job: OpenJob
) -> Verdict | None:
    best, seconds = solved.answer.verdict, call.seconds_left
    if best is None or not seconds or call.control.interrupted or not has_a_choice(problem):
        return None
    if problem.model.is_discrete:  # it may be far harder now, and any plan that it finds is an improvement
        seconds = min(seconds, 4 * seconds_for(solved.result))
    options = replace(call.options, time_limit=seconds)
    with suppress(SolverError):
        return cheapest_at_nominal(problem, best, open_job, options)
    return None
