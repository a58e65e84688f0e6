"""Which route a call takes, and what is added to its result afterwards."""

from dataclasses import replace
from functools import partial

from ...core.results import Result, Status
from ...solvers.interface import Control
from ...solvers.log import SILENT
from ...statements.large_rules.stated import Stated
from ...statements.problem import Problem
from ..follow_up.ideal import ideal, seconds_for, warn_if_rules_are_dear
from ..follow_up.infeasibility import why_infeasible
from ..log_lines import announce, signs_of_life, sum_up
from ..optimize import Solved
from ..two_stage.loop import ScenarioSearch
from ..two_stage.outcome import solve_in_two_stages
from .at_once import solve_at_once
from .by_growth import solve_by_growth
from .call import Call, out_of_time

_NO_TIME = (
    "the rules have {slopes:,} slopes, and building them all would take longer than the time limit. Let each variable "
    "see less with on=; or, without exact variables, use method='auto', which starts from few"
)


def solve_stated(call: Call, stated: Stated) -> tuple[Problem, Solved]:
    """Also returns the problem that the plan is a point of."""
    with signs_of_life(call.jobs.host.log() if stated.is_large or stated.can_grow else SILENT, call.progress):
        problem, solved, search = _by_its_route(call, stated)
        result = _explained(call, problem, solved.result, search)
        stats = replace(result.stats, total_seconds=call.progress.elapsed)  # with all that followed the solve
        return problem, replace(solved, result=replace(result, stats=stats))


def _by_its_route(call: Call, stated: Stated) -> tuple[Problem, Solved, ScenarioSearch | None]:
    if call.options.method == "auto" and stated.can_grow:
        return *solve_by_growth(call, stated), None
    if stated.is_hopeless_in(0.0):
        stated.require_room()
        call.step_aside(certain := Problem.certain(stated.own))
        if stated.is_hopeless_in(call.seconds_left):
            solved = out_of_time(call, stated, _NO_TIME.format(slopes=stated.slopes))
            sum_up(call.jobs.host.log(), solved.result)
            return certain, solved, None
    if (problem := stated.to_solve()).stage is None:
        return problem, solve_at_once(call, problem), None
    return problem, *_in_two_stages(call, problem)


def _in_two_stages(call: Call, problem: Problem) -> tuple[Solved, ScenarioSearch]:
    log = call.jobs.host.log()
    call.step_aside(problem)
    announce(problem, call.options, log)
    options = replace(call.options, time_limit=call.seconds_left)
    solved, search = solve_in_two_stages(problem, call.aside, options, call.control, log)
    sum_up(log, solved.result)
    return call.shown(problem, solved), search


def _explained(call: Call, problem: Problem, result: Result, search: ScenarioSearch | None) -> Result:
    seconds = min(seconds_for(result), max(call.seconds_left, 0.1))
    if result.status == Status.infeasible:
        copies = partial(call.jobs.job_aside, control=Control(), solver=call.solver)
        result = replace(result, reason=why_infeasible(problem, search, copies, seconds, call.control))
        call.jobs.host.log().write(f"Reason: {result.reason}")
    elif (
        problem.named is not None and len(problem.named.ingredients.sight.adapting) and result._ideal is None
    ):
        result = replace(
            result, _ideal=partial(ideal, problem.named.ingredients, seconds_for(result), result.objective)
        )
        if result.status == Status.optimal and call.control.user_callback is None:
            warn_if_rules_are_dear(problem, result, seconds)
    return result
