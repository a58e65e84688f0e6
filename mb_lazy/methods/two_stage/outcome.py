"""A two-stage solve from start to end, and its result, which can reply to any data."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, warn
from ...core.names import listing
from ...core.options import Options
from ...core.results import Result, Stats, Status
from ...solvers.interface import Control
from ...solvers.log import SILENT, Log
from ...statements.problem import Problem
from ..bounds import Bounds
from ..cutting_planes.answer import Answer
from ..interrupts import catching_interrupts
from ..job import OpenJob
from ..optimize import Solved, solve_tightened
from .examination import Recourse
from .loop import ScenarioSearch
from .replies import Replies, Reply

_UNPROVEN = "no plan was proven to survive every scenario before the solve stopped"


def solve_in_two_stages(
    problem: Problem, open_job: OpenJob, options: Options, control: Control, log: Log = SILENT
) -> tuple[Solved, ScenarioSearch]:
    """The masters are solved in the jobs of `open_job`. The user's model is left to the caller."""
    (recourse := Recourse(problem)).require_provable()
    with open_job(problem, options) as job:
        solver, limit, solvers_gap = job.workspace.solver, job.seconds_left, job.workspace.gap
    bounds = Bounds(
        problem.model.sense, limit, options.gap, solvers_gap * problem.model.is_discrete, log, "Scenarios"
    )

    def solve_master(master: Problem, options: Options, tightening: int, start: Floats | None) -> Answer:
        with open_job(master, options) as job:
            if start is not None and job.workspace.owns_model:  # HiGHS completes a partial start
                job.workspace.start_from(start)
            answer = solve_tightened(job, tightening)
        bounds.progress.solver_seconds += job.progress.solver_seconds
        return answer

    search = ScenarioSearch(recourse, solve_master, options, control, bounds)
    with catching_interrupts(control):
        status, reason = search.run()
    has_answer = status not in (Status.infeasible, Status.unbounded)
    verdict, fields = bounds.plan if has_answer else None, dict[str, Any](solution={})
    if verdict is not None and bounds.objective is not None:
        point, fields = _of_the_plan(recourse, search, verdict.point)
        verdict = replace(verdict, point=problem.point(point), objective=bounds.objective)
    elif has_answer and status != Status.cutoff:
        reason = reason or _UNPROVEN
    progress, bound = bounds.progress, bounds.bound if has_answer else None
    stats = Stats(
        rounds=progress.rounds,
        cuts=len(search.copies),
        separation_seconds=progress.elapsed - progress.solver_seconds,
        solver_seconds=progress.solver_seconds,
        total_seconds=progress.elapsed,
        history=tuple(progress.history),
    )
    result = Result(
        status=status,
        objective=None if verdict is None else verdict.objective,
        bound=bound,
        max_violation=None if verdict is None else verdict.max_violation,
        method="scenarios",
        stats=stats,
        solver=solver,
        maximize=problem.model.maximize,
        reason=reason,
        **fields,
    )
    return Solved(result, Answer(status, verdict, bound, False, reason), None), search


def _of_the_plan(recourse: Recourse, search: ScenarioSearch, point: Floats) -> tuple[Floats, dict[str, Any]]:
    """The point with the ordinary day's reply in it, and the fields of a `Result` that it fills."""
    problem, replies = recourse.problem, search.replies_at(point)
    decider, point = Decider(recourse, point), point[: problem.model.width].copy()
    reply = decider.reply(np.zeros(recourse.stage.entries))
    if reply.shortfall:
        warn(
            "The nominal data lies outside the set, and the plan has no reply to it. The solution shows the exact "
            "variables in the dearest scenario instead; decide() gives them for any other."
        )
        reply = decider.reply(replies[0][0].shift)
    assert reply.y is not None
    point[recourse.columns] = decider.in_own_units(reply.y)
    scenarios = {copy.shift.tobytes(): recourse.by_entry(copy.shift) for copy, _ in replies}
    fields = {
        "solution": problem.model.solution(point),
        "scenarios": tuple(scenarios.values()),
        "_decider": decider,
    }
    return point, fields | problem.rules_at(point)


class Decider:
    """Works out the exact variables of one plan. It holds plain arrays, so that a `Result` can be pickled."""

    def __init__(self, recourse: Recourse, point: Floats) -> None:
        model, named = recourse.problem.model, recourse.named
        self._stage = recourse.stage.fixed(point)
        self._names = [model.labels[j] for j in recourse.columns.tolist()]
        self._rows, self._labels, self._scale = recourse.labels, named.labels, named.scale

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_replies"}

    @cached_property
    def _replies(self) -> Replies:
        return Replies(self._stage)

    def reply(self, shift: Floats) -> Reply:
        """The cheapest; or any, if there is no end to how cheap they get."""
        reply = self._replies.to(shift, is_nominal=not shift.any())
        return Replies(self._stage.without_cost()).to(shift, not shift.any()) if reply.y is None else reply

    def in_own_units(self, y: Floats) -> Floats:
        stage = self._stage
        return np.clip(np.where(stage.is_integer, y.round(), y), stage.lower, stage.upper) * stage.unit + 0.0

    def __call__(self, changes: dict[str, float]) -> dict[str, float]:
        change = np.array([changes.get(label, 0.0) for label in self._labels])
        if len(ignored := np.flatnonzero((self._scale == 0) & (change != 0))):
            warn(
                f"{self._labels[ignored[0]]} is certain in the model, so the decision ignores that it differs. "
                "To let it move, give it a scale= in protect_against."
            )
        reply = self.reply(np.divide(change, self._scale, out=np.zeros(len(change)), where=self._scale != 0))
        if reply.shortfall or reply.y is None:
            rows = list(dict.fromkeys(self._rows[row] for row in reply.blamed_rows.tolist()))
            raise InputError(
                f"The plan has no reply to this data: {f'the rows {listing(rows, 6)}' if rows else 'its rows'} cannot "
                "all hold. Plan for a set that holds such data, or give the model a variable for the shortfall."
            )
        return dict(zip(self._names, self.in_own_units(reply.y).tolist(), strict=True))
