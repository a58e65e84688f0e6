"""A MIP's LP relaxation on a copy of the model, tightened by rounds of cuts."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Sparse, owners
from ...core.results import Status
from ...separation.scenarios import NO_INEQUALITIES, Inequalities
from ...solvers.interface import SizeLimitError
from ...statements.problem import Problem
from ...uncertainty.row_structure import point_bounds
from ..job import Job, job_on_copy
from .best_cuts import BestCuts, relative_excess

_MEMORY = 0.7  # the weight of earlier points in the running average
_VIOLATED, _SLACK = 1e-5, -1e-6
_TAILING_ROUNDS, _TAILING_GAIN = 3, 1e-4
_RESERVE = 3  # average solves; one that is cut short would leave nothing
_NO_PRICE = 1e-7


class Relaxed(NamedTuple):
    """No point x of the relaxation costs less than `bound`, plus `|price|` for each unit by which an x_j
    leaves its lower bound (if its price is positive) or its upper one. Costs are those of `Problem.cost`."""

    point: Floats
    bound: float
    prices: Floats


class Relaxation:
    def __init__(self, job: Job, best_cuts: BestCuts, left_out: Bools, share: float) -> None:
        self._job, self._best_cuts, self._left_out = job, best_cuts, left_out
        self._rows = np.arange(len(job.problem.rows))
        self._bounds = tuple(bound[:-1] for bound in point_bounds(job.problem.model, job.problem.rows))
        self.cuts = NO_INEQUALITIES
        self._solves = 0
        self._share = share  # of the job's time, after which no solve begins or goes on
        job.workspace.relax(job.problem.model)
        job.workspace.load(left_out, job.problem.rows.width)
        job.workspace.expect_row_generation()

    def add(self, cuts: Inequalities) -> None:
        if len(cuts.rhs):
            self._job.workspace.add_rows(cuts.matrix, cuts.rhs)
            self.cuts = Inequalities.stack([self.cuts, cuts])

    def binding(self, point: Floats) -> Inequalities:
        return self.cuts.take(np.flatnonzero(relative_excess(self.cuts, point) > _SLACK))

    def tighten(self, rounds: int) -> Relaxed | None:
        """Solve and cut until the cost stalls. None if a solve ends without an optimum."""
        costs: list[float] = []
        average = None
        while (point := self._solve()) is not None:
            costs.append(float(self._job.problem.cost @ point[:-1]))
            gain = costs[-1] - costs[-1 - _TAILING_ROUNDS] if len(costs) > _TAILING_ROUNDS + 1 else np.inf
            is_late = self._seconds_left < _RESERVE * self._job.progress.elapsed / self._solves
            if len(costs) == rounds or gain < _TAILING_GAIN * abs(costs[-1]) or is_late:
                return self._priced(point)
            if not len((cuts := self._best_cuts.violated(point, self._rows, _VIOLATED)).rhs):
                return self._priced(point)
            # LP points zigzag around the optimum. The cut at their average is often the one that lasts.
            if average is not None:
                average = _MEMORY * average + (1 - _MEMORY) * point
                cuts = Inequalities.stack([cuts, self._best_cuts.at(average, cuts.rows)])
            average = point if average is None else average
            self.add(cuts)
        return None

    @property
    def _seconds_left(self) -> float:
        elapsed = self._job.progress.elapsed
        return self._share * (self._job.seconds_left + elapsed) - elapsed

    def _solve(self) -> Floats | None:
        job, seconds = self._job, self._seconds_left
        if job.control.interrupted or seconds <= 0:
            return None
        self._solves += 1
        try:
            outcome = job.workspace.solve(seconds, job.control, None)
        except SizeLimitError:
            return None
        return (
            np.append(outcome.x, 1.0) if outcome.status == Status.optimal and outcome.x is not None else None
        )

    def _priced(self, point: Floats) -> Relaxed | None:
        """The Lagrangian bound, which holds however inexact the duals are."""
        problem, model = self._job.problem, self._job.problem.model
        if (duals := self._job.workspace.duals()) is None:
            return None
        y = model.sense * np.concatenate([np.where(self._left_out, 0.0, duals[0]), duals[1]])
        lower = np.append(model.row_lower, np.full(len(self.cuts.rhs), -np.inf))
        side = np.where(y > 0, lower, np.append(model.row_upper, self.cuts.rhs))
        used = np.flatnonzero((y != 0) & np.isfinite(side))
        ptr, columns, values = Sparse.stack([model.matrix, self.cuts.matrix]).take(used)
        prices = problem.cost - np.bincount(columns, values * y[used][owners(ptr)], len(problem.cost))
        end = np.where(prices > 0, *self._bounds)
        end = np.where(np.isinf(end) & (np.abs(prices) < _NO_PRICE), point[:-1], end)
        return Relaxed(point, float(y[used] @ side[used] + prices @ end), prices)


@contextmanager
def relaxation_of(job: Job, best_cuts: BestCuts, left_out: Bools, share: float) -> Iterator[Relaxation]:
    model = job.problem.model
    relaxed = model.relaxed()
    options = replace(job.options, time_limit=job.seconds_left)
    with job_on_copy(Problem(relaxed, job.problem.rows), job.scratch, options, job.control) as copy:
        yield Relaxation(copy, best_cuts, left_out, share)
