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


def settling_row(problem: Problem, root: Relaxed, cost: float, kept: Floats | None = None) -> Inequalities:
    """A row that fixes each binary which is the same in `kept` and in all the relaxation's points up to `cost`."""
    binary = np.flatnonzero(binary_columns(problem.model))
    room, prices = cost - root.bound + _ROUNDING * (1 + abs(cost)), root.prices[binary]
    can_be_0, can_be_1 = -prices <= room, prices <= room
    if kept is not None:
        can_be_0, can_be_1 = can_be_0 | (kept[binary] == 0), can_be_1 | (kept[binary] == 1)
    lower, upper = (end[binary] for end in problem.model.domain)
    settled = (can_be_0 != can_be_1) & (lower == 0) & (upper == 1)
    matrix = Sparse(np.array([0, settled.sum()]), binary[settled], np.where(can_be_0[settled], 1.0, -1.0))
    return Inequalities(
        matrix, np.array([-1.0 * can_be_1[settled].sum()]), np.zeros(1, np.int64), np.zeros(1)
    )
