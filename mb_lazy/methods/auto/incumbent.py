"""The best solution known before the solver's own search, and the binaries that it settles."""

import numpy as np

from ...core.arrays import Floats, Sparse
from ...separation.scenarios import Inequalities
from ...statements.problem import Problem
from ..formulations.binary_rows import binary_columns
from ..job import Job
from .relaxation import Relaxed

_MARGIN = 0.1  # of the solver's tolerance, so that the solver cannot think less of the point than we do
_ROUNDING = 1e-9


class Incumbent:
    """For linear models. `cost` is by `Problem.cost`."""

    def __init__(self, job: Job) -> None:
        self._job, self._whole = job, np.flatnonzero(job.problem.model.of_kind("BIN"))
        self.point: Floats | None = None
        self.cost = np.inf

    def consider(self, x: Floats) -> bool:
        """Whether `x`, once rounded, is a robust solution. If so it is kept, unless a better one is known."""
        problem, separator, model = self._job.problem, self._job.separator, self._job.problem.model
        point = problem.point(x)
        point[self._whole] = point[self._whole].round()
        own = point[: model.width]
        is_off = model.of_kind("SN") & (own == 0)
        own[~is_off] = np.clip(
            own, np.maximum(model.lower, model.domain[0]), np.minimum(model.upper, model.domain[1])
        )[~is_off]
        if (own[self._whole] % 1).any() or not np.abs(own - x[: model.width]).max(initial=0.0) < 1e-4:
            return False
        if (row := problem.rows.objective_row) is not None:
            point[model.width] = separator.excess(point, np.array([row]), screen=False).amount[row]
        allowed = _MARGIN * self._job.workspace.tolerance
        excess = separator.excess(point).amount / problem.rows.unit, problem.certain_excess(point).amount
        if not all((amounts <= allowed).all() for amounts in excess):
            return False
        if (cost := float(problem.cost @ point[:-1])) < self.cost:
            self.point, self.cost = point, cost
        return True

    @property
    def cutoff(self) -> float:
        """A bound from here on leaves no room for a better solution."""
        return self.cost - _ROUNDING * abs(self.cost) if self.point is not None else np.inf


def settling_row(
    problem: Problem, regions: list[Relaxed], cost: float, kept: Floats | None = None
) -> Inequalities:
    """A row that fixes each binary which is the same in `kept` and in all the regions' points up to `cost`."""
    binary = np.flatnonzero(binary_columns(problem.model))
    can_be_0, can_be_1 = (
        np.zeros(len(binary), bool) if kept is None else kept[binary] == end for end in (0, 1)
    )
    for _, bound, prices in regions:
        room = cost - bound + _ROUNDING * (1 + abs(cost))
        can_be_1 |= prices[binary] <= room
        can_be_0 |= -prices[binary] <= room
    lower, upper = (end[binary] for end in problem.model.domain)
    settled = (can_be_0 != can_be_1) & (lower == 0) & (upper == 1)
    matrix = Sparse(np.array([0, settled.sum()]), binary[settled], np.where(can_be_0[settled], 1.0, -1.0))
    return Inequalities(
        matrix, np.array([-1.0 * can_be_1[settled].sum()]), np.zeros(1, np.int64), np.zeros(1)
    )
