"""A bound on what the stated rules can reach: the cost of bad scenarios, if they were known in advance."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...core.arrays import Bools, Floats, owners
from ...core.errors import Error
from ...core.options import Options
from ...core.results import Status
from ...solvers.interface import Control
from ...statements.extension.ingredients import Ingredients
from ...statements.problem import Problem
from ...uncertainty.rows import OBJECTIVE
from ..bounds import Bounds
from ..cutting_planes.answer import Answer
from ..follow_up.ideal import with_foresight
from ..optimize import solve_privately
from ..two_stage.loop import ScenarioSearch
from ..two_stage.master import Copy
from ..two_stage.replies import leaning_of

_LEAST_GAP = 0.002  # of a MIP that only gives a bound
_TIE = 1e-6
_OFF_A_BOUND = 1e-6


class Foresight:
    """It notes what it proves in the `bounds` that it is given."""

    def __init__(self, ingredients: Ingredients, bounds: Bounds, control: Control) -> None:
        self._bounds, self._control, self._own = bounds, control, ingredients.own
        self._searching = Bounds(ingredients.own.sense, 0.0, bounds.wanted_gap, 0.0)
        recourse = with_foresight(ingredients)
        self._search = (
            None
            if recourse is None
            else ScenarioSearch(recourse, self._solve, Options(), control, self._searching)
        )
        self.is_finished, self.is_infeasible = recourse is None, False
        self.point: Floats | None = None  # the latest plan for the scenarios
        self.in_use: Bools = np.zeros(self._own.width, dtype=bool)  # off their bounds in one of its replies

    def _solve(self, master: Problem, options: Options, tightening: int = 0, _: object = None) -> Answer:
        options = replace(options, gap=max(self._bounds.wanted_gap / 4, _LEAST_GAP))
        answer = solve_privately(master, options, self._control, tightening)
        if answer.verdict is not None:
            self._note_point(master, answer.verdict.point)
        return answer

    def _note_point(self, master: Problem, point: Floats) -> None:
        assert self._search is not None
        recourse, self.point = self._search.recourse, point[: self._own.width]
        stage, count = recourse.stage, len(self._search.copies)
        replies = point[master.model.width - count * len(stage.lower) : master.model.width].reshape(count, -1)
        room = np.minimum(replies - stage.lower, stage.upper - replies)
        self.in_use[recourse.columns] = (room > _OFF_A_BOUND).any(axis=0) | (
            np.ptp(replies, axis=0) > _OFF_A_BOUND
        )

    def improve(self, seconds: float, problem: Problem) -> None:
        """The first time by one scenario alone: the dearest for the best plan, which is one of `problem`."""
        if self._search is None or self.is_finished or seconds <= 0:
            return
        search, bounds, searching = self._search, self._bounds, self._searching
        status = Status.numeric
        with suppress(Error):  # the rules can do without a bound
            if search.copies:
                searching.limit = searching.progress.elapsed + seconds
                searching.plan, searching.cost = bounds.plan, bounds.cost
                status = search.run(proves=False).status
                bounds.note_bound(searching.bound)
            else:
                search.start_with([*search.recourse.nominal_copies, Copy(self._dearest(problem))])
                answer = self._solve(search.master(search.copies), Options(time_limit=seconds))
                bounds.note_bound(answer.bound)
                status = Status.infeasible if answer.status == Status.infeasible else Status.time_limit
        self.is_infeasible = status == Status.infeasible
        self.is_finished = status != Status.time_limit

    def _dearest(self, problem: Problem) -> Floats:
        assert self._search is not None
        recourse, plan = self._search.recourse, self._bounds.plan
        gradient = leaning_of(recourse.stage)
        if plan is not None:
            rows = problem.rows
            items = np.flatnonzero((rows.origin[owners(rows.item_ptr)] == OBJECTIVE) & (rows.item_entry >= 0))
            exposures = rows.exposures.take(items).times(plan.point)
            gradient *= _TIE * (np.abs(exposures).max(initial=0.0) or 1.0)
            gradient[rows.item_entry[items]] += exposures
        return recourse.priced_sets.worst(gradient)
