"""Column-and-constraint generation (Zeng and Zhao, 2013): the paper's loop, with a copy of the second stage as the cut.

The master's optimum is a bound, since it knows only some scenarios. A plan counts once its worst case is proven.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.options import Options
from ...core.results import Status
from ...solvers.interface import Control
from ...statements.problem import Problem
from ..bounds import Bounds
from ..cutting_planes.answer import Answer
from ..cutting_planes.verify import Verdict
from ..optimize import solve_privately
from .examination import Examination, Recourse
from .master import Copy, far_out, first_stage, with_blocks, with_integers_near
from .replies import OutOfTime, Reply, leaning_of
from .rule_plans import RulePlans
from .stage import Stage

# A master, its options, how often to tighten the solver's settings first, and the first values of a good plan.
SolveMaster = Callable[[Problem, Options, int, Floats | None], Answer]
_NOISE, _AGREEMENT = (
    1e-8,
    1e-6,
)  # of the costs: what a new scenario must add, and by how much a known one may differ
_MOST_TIGHTENING = 4
_NEW_PER_ROUND = 3
_HEAVY_COPY = 1000  # variables; a MIP then gets one copy a round
_ROUGH_GAP = 0.1
_FIRST_STARTS, _MORE_STARTS = 4, 24  # random ones; the second lot only if the first finds nothing
_RESERVE = 0.15  # of the time limit, for proving the last plan
_WIDEST = 4  # rules to try
_HARD = 3.0  # seconds, after which a MIP gets a dive
_DIVES_SHARE, _DIVE_WITHOUT_A_LIMIT = (
    0.3,
    10,
)  # for each half of it: of the time left, and times the time so far
_DIVES_GAP = 0.01
_NEW_PER_LP = 12
_DISAGREES = "the solver's plan does not survive a scenario that it was given; rescale the model"
_NO_BOUND = "no scenario bounds the model; give the variables finite bounds"


def on_highs(control: Control) -> SolveMaster:
    return lambda master, options, tightening, _: solve_privately(master, options, control, tightening)


class Ending(NamedTuple):
    status: Status
    reason: str | None = None


class _Plan(NamedTuple):
    verdict: Verdict
    examination: Examination
    cost: float  # of the first stage, to minimise
    planned: float  # the worst cost of the second that the master has allowed for; in the stage's units, like the next
    level: float  # the worst among the master's scenarios
    size: float  # to judge differences by


class ScenarioSearch:
    def __init__(
        self,
        recourse: Recourse,
        solve_master: SolveMaster,
        options: Options,
        control: Control,
        bounds: Bounds,
    ) -> None:
        self.recourse, self._solve_master, self._options, self._control = (
            recourse,
            solve_master,
            options,
            control,
        )
        self.bounds, self._stage, self._first = bounds, recourse.stage, first_stage(recourse.problem)
        self.copies: list[Copy] = []
        self._least = -np.inf  # the lower bound of the worst cost
        self._tightening, self._may_be_rough = 0, True
        self._has_ray: bool | None = None  # None until that was looked into
        self._rule_plans, self._has_dived = RulePlans(recourse, bounds, control), False
        self._per_round, self._lists = _NEW_PER_ROUND, False
        self._latest: Floats | None = None  # the last master's point
        self.knows_all_rows = not self._first.model.extras and control.user_callback is None

    def _start(self) -> None:
        """With a scenario that looks bad."""
        recourse, leaning = self.recourse, leaning_of(self._stage)
        self._add([*recourse.nominal_copies, Copy(recourse.priced_sets.worst(leaning))])

    def start_with(self, copies: list[Copy]) -> None:
        """Scenarios that are known to be in the set."""
        self._add(copies)

    def _add(self, copies: list[Copy]) -> int:
        known, before = {copy.key: copy for copy in self.copies + copies}, len(self.copies)
        self.copies = list(known.values())
        return len(self.copies) - before

    def master(self, copies: list[Copy]) -> Problem:
        blocks = [copy.block(self._stage) for copy in copies]
        return with_blocks(self._first, self._stage, blocks, self.recourse.labels, self._least)

    def run(self, proves: bool = True) -> Ending:
        """Unless it `proves`, it ends "optimal" once the climb finds no more, with a bound and no plan."""
        self._start()
        while (ending := self._stopped()) is None:
            with suppress(OutOfTime):
                ending = self._round(proves)
            self.bounds.note_round(len(self.copies))
            if ending is not None:
                break
        return Ending(Status.optimal) if self.bounds.are_close and not self._control.interrupted else ending

    def _stopped(self) -> Ending | None:
        if self._control.interrupted:
            return Ending(Status.interrupted)
        if self.bounds.are_close:
            return Ending(Status.optimal)
        return Ending(Status.time_limit) if self.bounds.seconds_left() <= 0 else None

    def _round(self, proves: bool) -> Ending | None:
        bounds, gap = self.bounds, self._options.gap
        if proves and self._may_dive and bounds.progress.elapsed > min(bounds.limit / 20, _HARD):
            self._dive()
            return None
        seconds, rough_gap = (
            self._masters_seconds() if proves else bounds.seconds_left(),
            self._rough_gap() if proves else None,
        )
        is_hurried = seconds < bounds.seconds_left()
        options = replace(
            self._options, time_limit=seconds, gap=rough_gap or (None if gap is None else gap / 2)
        )
        start = None if bounds.plan is None else bounds.plan.point[: self._first.model.own_width]
        answer = self._solve_master(self.master(self.copies), options, self._tightening, start)
        if answer.status != Status.optimal:
            bounds.note_bound(answer.bound)
        if answer.status == Status.unbounded:
            return self._after_unbounded()
        if answer.status == Status.infeasible and self.bounds.plan is not None:
            return self._tighten()
        ending = (
            None
            if answer.status in (Status.optimal, Status.time_limit)
            else Ending(answer.status, answer.reason)
        )
        if answer.verdict is None:
            if answer.status == Status.time_limit and not is_hurried:
                return Ending(Status.time_limit)
            return ending
        if (plan := self._examine(answer)).level == -np.inf:  # a solver can miss that a MIP is unbounded
            return self._after_unbounded()
        if plan.level == np.inf:
            return self._tighten()
        noise = max(plan.level + _NOISE * plan.size, self._allowed(plan) if gap is not None else -np.inf)
        if not self._worse(plan, noise):
            plan.examination.climb([], len(self.copies), _MORE_STARTS)
        if self._lists and plan.examination.is_listed_at_once:
            plan.examination.prove(noise)
        if proves:
            self._prove(plan, noise, is_last=ending is not None, is_rough=rough_gap is not None)
        is_heavy = self._first.model.is_discrete and len(self._stage.lower) > _HEAVY_COPY
        added = self._add(self._worse(plan, noise)[: 1 if is_heavy else self._per_round])
        self._may_be_rough = bool(added) and (rough_gap is not None or not self.bounds.plan)
        if added or rough_gap or answer.status != Status.optimal:
            return ending
        if proves and self.bounds.cost > plan.cost + self._stage.cost_unit * self._enough(plan, noise):
            return self._stopped() or self._tighten()
        is_agreed = plan.level <= plan.planned + _AGREEMENT * plan.size
        return Ending(Status.optimal) if is_agreed or not proves else self._tighten()

    @property
    def _may_dive(self) -> bool:
        is_possible = self._first.model.is_discrete and self._stage.is_convex and self.knows_all_rows
        return (
            is_possible and not self._has_dived and self.bounds.gap > max(self.bounds.wanted_gap, _DIVES_GAP)
        )

    def _masters_seconds(self) -> float:
        """A MIP is stopped in time for its plan to be proven, and early if a dive is still to come."""
        left, limit = self.bounds.seconds_left(), self.bounds.limit
        if not self._first.model.is_discrete or left <= 1.5 * _RESERVE * limit:
            return left
        return min(left, limit / 15) if self._may_dive else left - _RESERVE * limit

    def _rough_gap(self) -> float | None:
        """While scenarios are missing, a rough plan of a MIP finds them as well as the best, and much sooner."""
        rough = min(_ROUGH_GAP, self.bounds.gap / 2)
        is_worthwhile = (
            self._may_be_rough and self._first.model.is_discrete and rough > self.bounds.wanted_gap
        )
        return rough if is_worthwhile else None

    def _examine(self, answer: Answer) -> _Plan:
        verdict = answer.verdict
        assert verdict is not None
        stage, model, point = self._stage, self._first.model, self._rounded(verdict.point)
        self._latest = point
        examination = Examination(self.recourse, stage, point, self.bounds.seconds_left, self._control)
        known = [(copy, examination.reply(copy)) for copy in self.copies]
        planned = float(verdict.point[model.width])
        cost = model.sense * verdict.objective - planned * stage.cost_unit
        level = max([self._least, *(reply.cost for _, reply in known)])
        size = 1 + abs(cost) / stage.cost_unit + (abs(level) if np.isfinite(level) else 0.0)
        self.bounds.note_bound(answer.bound if level > -np.inf else None)
        examination.climb(known, len(self.copies), _FIRST_STARTS)
        return _Plan(replace(verdict, point=point), examination, cost, planned, level, size)

    def _rounded(self, point: Floats) -> Floats:
        whole, rounded = np.flatnonzero(self._first.model.of_kind("BIN")), point.copy()
        rounded[whole] = point[whole].round()
        return rounded

    def _worse(self, plan: _Plan, than: float) -> list[Copy]:
        known = {copy.key for copy in self.copies}
        return [
            copy for copy, reply in plan.examination.found() if reply.cost > than and copy.key not in known
        ]

    def _allowed(self, plan: _Plan) -> float:
        """The worst cost of the second stage that would still close the gap."""
        return (self.bounds.acceptable_cost - plan.cost) / self._stage.cost_unit

    def _enough(self, plan: _Plan, noise: float) -> float:
        return max(noise, self._allowed(plan), plan.level + _AGREEMENT * plan.size)

    def _prove(self, plan: _Plan, noise: float, is_last: bool, is_rough: bool) -> None:
        """Where that is dear, only once the climb finds no more; until then a rule gives a plan to fall back on."""
        examination, is_settled = plan.examination, not (is_rough or self._worse(plan, noise))
        if not examination.is_listed_at_once:
            may_use_rules = self._stage.is_convex and self.knows_all_rows and not examination.has_few_corners
            if may_use_rules and self.bounds.wants_a_fallback:
                is_stuck = (is_settled or is_last) and not examination.adversaries[True].has_bounded_duals
                widths = _WIDEST if is_stuck or self.bounds.is_late else 1
                self._rule_plans.seek(self._first, self._stage, plan.verdict.point, examination, widths)
            needs_any = self.bounds.plan is None and self.bounds.is_late
            if self.bounds.are_close or not (is_settled or is_last or needs_any):
                return
        dearest = examination.found()[0][1].cost
        worst = examination.prove(
            self._enough(plan, noise) if is_settled else dearest + _AGREEMENT * plan.size
        )
        self.bounds.note_plan(plan.verdict, plan.cost + max(worst, self._least) * self._stage.cost_unit)

    def _dive(self) -> None:
        """For a hard MIP: gather scenarios on its relaxation, and then search among the roundings of that plan."""
        self._has_dived, bounds, model = True, self.bounds, self._first.model
        seconds = min(bounds.seconds_left() * _DIVES_SHARE, _DIVE_WITHOUT_A_LIMIT * bounds.progress.elapsed)
        relaxed = self._variation(replace(self._first, model=model.relaxed()), self._stage, seconds)
        relaxed._per_round, relaxed._lists = _NEW_PER_LP, True
        relaxed.run(proves=False)
        bounds.note_bound(relaxed.bounds.bound)
        if relaxed._latest is None:
            return
        point, copies = relaxed._latest, relaxed._binding(relaxed._latest)
        whole = np.flatnonzero(model.of_kind("BI"))
        rounded_up = np.where(np.isin(np.arange(len(point)), whole), np.ceil(point - 1e-6), point)
        # More of what is bought in whole numbers seldom hurts, so rounding up gives a first plan.
        for first in (with_integers_near(self._first, rounded_up), with_integers_near(self._first, point)):
            rounded = self._variation(first, self._stage, seconds, _DIVES_GAP)
            rounded.copies = copies
            if bounds.plan is not None:
                rounded.bounds.note_plan(bounds.plan, bounds.cost)
            rounded.run()
            if rounded.bounds.plan is not None:
                bounds.note_plan(rounded.bounds.plan, rounded.bounds.cost)

    def _tighten(self) -> Ending | None:
        self._tightening += 1
        return Ending(Status.numeric, _DISAGREES) if self._tightening > _MOST_TIGHTENING else None

    def _after_unbounded(self) -> Ending | None:
        """The same search on the directions of the model finds one that survives, or scenarios that leave none."""
        if self._has_ray is None:
            rays = self._variation(far_out(self._first, self._stage), self._stage.far_out())
            rays._least = -1.0
            if (ending := rays.run()).status != Status.optimal:
                return ending
            costs = np.abs(np.append(self._first.cost, self._stage.cost_unit))
            self._has_ray = rays.bounds.cost < -_AGREEMENT * costs[costs > 0].min()
            self._add(rays.copies)
            return None
        if not (self._has_ray and self.knows_all_rows):
            return Ending(Status.numeric, _NO_BOUND)
        any_plan = self._variation(self._first.without_objective(), self._stage.without_cost())
        ending = any_plan.run()
        self._add(any_plan.copies)
        return Ending(Status.unbounded) if ending.status == Status.optimal else ending

    def _variation(
        self, first: Problem, stage: Stage, seconds: float = np.inf, gap: float | None = None
    ) -> "ScenarioSearch":
        bounds = Bounds(first.model.sense, min(self.bounds.seconds_left(), seconds), gap, 0.0)
        search = ScenarioSearch(
            self.recourse, on_highs(self._control), Options(gap=gap), self._control, bounds
        )
        search._first, search._stage = first, stage
        search.copies, search._has_ray, search._has_dived = self.copies, False, True
        return search

    def run_for_any_plan(self) -> Status:
        """Whatever it costs. `solve_master` must drop the objective that the user's own model has."""
        self._first, self._stage = self._first.without_objective(), self._stage.without_cost()
        self._may_be_rough = False
        return self.run().status

    def _binding(self, point: Floats) -> list[Copy]:
        """The dearest few, and those for which the plan has no room to spare."""
        ranked = [copy for copy, _ in self.replies_at(point)]
        shrunk = Examination(self.recourse, self._stage, 0.99 * point, lambda: np.inf, Control())
        return ranked[:_NEW_PER_ROUND] + [c for c in ranked[_NEW_PER_ROUND:] if shrunk.reply(c).shortfall]

    def replies_at(self, point: Floats) -> list[tuple[Copy, Reply]]:
        """To the master's scenarios, the dearest first."""
        examination = Examination(self.recourse, self._stage, point, lambda: np.inf, Control())
        replies = [(copy, examination.reply(copy)) for copy in self.copies]
        return sorted(replies, key=lambda pair: pair[1].badness, reverse=True)
