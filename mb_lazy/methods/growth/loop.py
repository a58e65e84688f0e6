"""Do for slopes what the paper does for scenarios: start from few, and add more.

Each round solves the problem under a rule that has only some of the allowed slopes. Its plan is robust under the
stated rules too, with the other slopes at 0. Its bound, and its being infeasible, say nothing about them.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.options import Options
from ...core.results import Status
from ...solvers.interface import Control
from ...statements.extension.slopes import TooManySlopes
from ...statements.large_rules.nearness import Nearness
from ...statements.large_rules.stated import Stated, solvable
from ...statements.named_data.adapting import CONSTANT
from ...statements.problem import Problem
from ..bounds import Bounds
from ..follow_up.optimal_face import Face, Recorder
from ..follow_up.ordinary_day import has_a_choice
from ..job import OpenJob
from ..optimize import Solved, private_job, solve
from ..two_stage.master import with_integers_near
from .foresight import Foresight

_GROWTH = 1.5  # of the number of slopes in each round; an LP's time can leap when its rows grow a little
_SLOWING = 1.2  # how much longer than the last round the next will take, at least
_STEEPNESS = 5.0  # a round's time may grow as this power of its slopes
_USUAL_STEEPNESS = 2.5  # and as a rule it grows as this one
_AS_DEAR_AS_ALL = 0.8  # of all slopes
_WORTH_A_ROUND = 0.25  # of all slopes; with more, they may as well be all
_MIPS_SHARE, _BOUNDS_SHARE = 0.25, 0.25  # of the time left
_LPS_SHARE = 0.9  # the rest is for making the best plan cheap on an ordinary day
_ROUGH_GAP = 0.01  # of a MIP under a sparse rule
_LEAST_SECONDS = 0.2  # for the bound in each round
_FEW_IN_USE = 0.25  # of the variables; the idle ones are then passed over, as unused routes are
_UNUSED = 1e-9
# Under a sparse rule, these leave open how a richer one ends.
_INCONCLUSIVE = (Status.optimal, Status.infeasible, Status.cutoff, Status.numeric, Status.time_limit)


class Round(NamedTuple):
    problem: Problem
    solved: Solved
    open_job: OpenJob  # for more solves of this problem
    prices: Floats | None  # by row, of an LP
    face: Face | None  # if the slopes leave a choice on an ordinary day


class Growth:
    def __init__(
        self, stated: Stated, open_job: OpenJob, options: Options, control: Control, bounds: Bounds
    ) -> None:
        self._stated, self._open_job, self._options = stated, open_job, options
        self._control, self.bounds = control, bounds
        self._knows_all_rows = not stated.own.extras and control.user_callback is None
        self._is_patient = options.gap is None and bounds.limit == np.inf  # then rounds are only a precaution
        self._has_all_near = False
        self.best: Round | None = None
        self.reason: str | None = None
        self._seconds = 0.0  # of the last round, if that was like the next

    def run(self) -> Status | None:
        """None if the next round is to have all slopes."""
        stated, bounds = self._stated, self.bounds
        pairs, problem = stated.sparsest[0], solvable(stated.sparsest[1])
        status, wanted = self._round(problem, len(pairs), None), len(pairs)
        if status is not None or self._control.interrupted:
            return status or Status.interrupted
        if not bounds.seconds_left():
            bounds.note_round(len(pairs))
            return Status.time_limit
        foresight = Foresight(stated.ingredients, bounds, self._control)
        while status is None:
            self._improve_bound(foresight, self._seconds_for_the_bound())
            bounds.note_round(len(pairs))
            if (status := self._ending(foresight)) is not None:
                return status
            wanted = max(int(self._factor() * wanted), len(stated.ingredients.scale), wanted + 1)
            wider = self._wider(pairs, wanted, foresight)
            if wider is None or (self._is_nearly_all(wider) and not self._is_safer(pairs, wider)):
                return Status.time_limit if stated.is_hopeless_in(bounds.seconds_left()) else None
            pairs, wanted, started = wider, max(wanted, len(wider)), bounds.progress.elapsed
            try:
                problem = stated.under(pairs)
            except TooManySlopes:
                self.reason = "a rule with more slopes would not fit in memory"
                return Status.memory_limit
            status = self._round(problem, len(pairs), foresight.point, bounds.progress.elapsed - started)
        return status

    def _ending(self, foresight: Foresight) -> Status | None:
        bounds = self.bounds
        if self._control.interrupted:
            return Status.interrupted
        if bounds.are_close:
            return Status.optimal
        if foresight.is_infeasible and self.best is None:
            return Status.infeasible
        needed = 0.0 if self.best is None else _SLOWING * self._seconds
        return Status.time_limit if bounds.seconds_left() <= needed else None

    def _factor(self) -> float:
        """Smaller if the time left calls for that."""
        if self._is_patient:
            return _GROWTH**2
        if self.best is None or not self._seconds:
            return _GROWTH
        room = self.bounds.seconds_left() / (_SLOWING * self._seconds)
        return min(_GROWTH, float(room ** (1 / _STEEPNESS)))

    def _seconds_for_the_bound(self) -> float:
        """The first gets all that it needs, within reason. Later ones get what a round has taken."""
        share = _BOUNDS_SHARE * self.bounds.seconds_left()
        return (
            share if not self.bounds.progress.rounds else min(max(self._seconds / 2, _LEAST_SECONDS), share)
        )

    def _improve_bound(self, foresight: Foresight, seconds: float) -> None:
        if not (self.bounds.are_close or self._control.interrupted):
            foresight.improve(seconds, self._stated.sparsest[1] if self.best is None else self.best.problem)

    def _chosen(self, pairs: Ints) -> int:
        return int(self._stated.is_chosen[pairs // len(self._stated.ingredients.scale)].sum())

    def _is_nearly_all(self, pairs: Ints) -> bool:
        stated = self._stated
        return (
            self._chosen(pairs) >= _WORTH_A_ROUND ** (1 + self._is_patient) * stated.slopes and stated.may_fit
        )

    def _is_safer(self, pairs: Ints, wider: Ints) -> bool:
        """Whether to solve with `wider` first, since all slopes would likely run out of time and leave nothing."""
        slopes = self._stated.slopes
        if self.best is None or self._chosen(wider) >= _AS_DEAR_AS_ALL * slopes:
            return False
        expected = self._seconds * (slopes / max(self._chosen(pairs), 1)) ** _USUAL_STEEPNESS
        return bool(expected > self.bounds.seconds_left())

    def _wider(self, pairs: Ints, wanted: int, foresight: Foresight) -> Ints | None:
        """The slopes that the best plan uses, and the nearest ones: first those that may pay, while there are more."""
        ingredients, own = self._stated.ingredients, self._stated.own
        rows, variables = np.ones(own.height, dtype=bool), np.ones(own.width, dtype=bool)
        kept, choices = pairs, [(rows, variables)]
        if (best := self.best) is not None:
            kept, in_use = self._in_use(best)
            if (in_use := in_use | foresight.in_use)[self._stated.is_chosen].mean() < _FEW_IN_USE:
                choices.insert(0, (rows, variables := in_use))
            if best.prices is not None:  # a row without a price holds nothing back
                choices.insert(0, (ingredients.is_equality | (best.prices[: own.height] != 0), variables))
        for choice in choices:
            near = Nearness(ingredients, *choice)
            if near.spread(wanted, is_sparing=self._factor() < _GROWTH):
                return np.union1d(near.pairs, kept)
        # All that is connected to an entry at all, once.
        self._has_all_near, had_all = True, self._has_all_near
        return None if had_all or np.isin(near.pairs, pairs).all() else np.union1d(near.pairs, kept)

    def _in_use(self, best: Round) -> tuple[Ints, Bools]:
        """Its slopes that are not 0, and its variables that are off their bounds or may have to leave them."""
        named, verdict, own = best.problem.named, best.solved.answer.verdict, self._stated.own
        assert named is not None and verdict is not None
        (variable, entry, column, value), x = named.rules, verdict.point[: own.width]
        moves = np.abs(value * np.where(column == CONSTANT, 1.0, verdict.point[column]))
        is_used = (moves > _UNUSED * np.abs(x[variable])) & self._stated.ingredients.sight.allows(
            variable, entry
        )
        in_use = (np.minimum(x - own.lower, own.upper - x) > _UNUSED * np.abs(x)) | ~self._stated.is_chosen
        in_use[variable[is_used]] = True
        return (variable * len(named.scale) + entry)[is_used], in_use

    def _round(
        self, problem: Problem, slopes: int, proposal: Floats | None, spent: float = 0.0
    ) -> Status | None:
        """A MIP keeps the integers of its best plan, or takes those of the `proposal`, which makes it an LP."""
        bounds, status = self.bounds, None
        assert problem.named is not None
        if problem.named.complaints:
            return None
        started = bounds.progress.elapsed - spent
        may_fix = problem.model.is_discrete and self._knows_all_rows
        is_like_the_next = not may_fix or bounds.plan is not None
        if may_fix and bounds.plan is not None:
            integers = np.flatnonzero(~self._stated.own.of_kind("C"))
            points = [point for point in (proposal, bounds.plan.point) if point is not None]
            for values in {self._whole(point, integers).tobytes(): point for point in points}.values():
                x = np.zeros(problem.model.width)
                x[integers] = self._whole(values, integers)
                self._solve(with_integers_near(problem, x, is_fixed=True), private_job(self._control))
        else:
            status = self._solve(problem, self._open_job)
        self._seconds = bounds.progress.elapsed - started if is_like_the_next else 0.0
        if status is not None:
            bounds.note_round(slopes)
        return status

    def _whole(self, point: Floats, columns: Ints) -> Floats:
        return (
            np.where(self._stated.own.of_kind("BIN")[columns], point[columns].round(), point[columns]) + 0.0
        )

    def _solve(self, problem: Problem, open_job: OpenJob) -> Status | None:
        bounds, is_mip = self.bounds, problem.model.is_discrete
        shares = (_MIPS_SHARE, 1.0) if is_mip else (1.0 if self.best is None else _LPS_SHARE,)
        for share in shares:  # more only for want of any plan
            if not bounds.seconds_left():
                return None
            gap = max(bounds.wanted_gap / 2, _ROUGH_GAP) if is_mip else None
            with open_job(
                problem, replace(self._options, time_limit=share * bounds.seconds_left(), gap=gap)
            ) as job:
                recorder = Recorder.put_into(job) if has_a_choice(problem) else None
                solved, prices, face = solve(job), None, None
                if solved.result.status == Status.optimal and not is_mip:
                    prices, face = solved.shadow_prices(), None if recorder is None else recorder.face()
            bounds.progress.solver_seconds += job.progress.solver_seconds
            bounds.progress.separation_seconds += job.separator.seconds
            verdict, status = solved.answer.verdict, solved.result.status
            if verdict is not None and (cost := problem.model.sense * verdict.objective) < bounds.cost:
                bounds.note_plan(verdict, cost)
                self.best = Round(problem, solved, open_job, prices, face)
            if status != Status.time_limit or self.best is not None:
                break
        return None if status in _INCONCLUSIVE else status
