"""The proven worst case of a plan that came from anywhere."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...separation.separator import Separator
from ...solvers.interface import Control
from ...statements.problem import Problem
from ..progress import Progress
from .examination import Examination, Recourse
from .replies import OutOfTime, Reply

_STARTS = 24
_CLOSE = 1e-7


class WorstCase(NamedTuple):
    """Costs are those of the second stage, to minimise and in the user's units."""

    reply: Reply | None  # to the worst scenario found
    cost: float  # in that scenario
    bound: float  # infinite unless every scenario is proven to have a reply

    @property
    def is_settled(self) -> bool:
        return self.bound <= self.cost + 10 * _CLOSE * abs(self.cost)


def with_margins(problem: Problem, point: Floats, separator: Separator) -> Floats:
    """A side under `protect` leaves exact variables only the room that its worst coefficients do not take."""
    if problem.stage is None or not problem.stage.margins:
        return point
    sides, point = np.flatnonzero(np.isin(separator.rows.source, problem.stage.margins)), point.copy()
    columns = problem.model.matrix.take(separator.rows.source[sides]).columns
    point[columns] = 0.0
    point[columns] = separator.excess(point, sides, screen=False).amount[sides]
    return point


def worst_case(recourse: Recourse, point: Floats, seconds: float) -> WorstCase:
    recourse.require_provable()
    clock, unit, bound = Progress(), recourse.stage.cost_unit, np.inf
    examination = Examination(recourse, recourse.stage, point, lambda: seconds - clock.elapsed, Control())
    try:
        examination.climb([], 0, _STARTS)
        enough = None
        while (cost := examination.found()[0][1].cost) < np.inf and (enough is None or cost > enough):
            enough = cost + _CLOSE * (1 + abs(cost)) if cost > -np.inf else cost
            bound = min(bound, examination.prove(enough))
    except OutOfTime:
        pass
    if not (found := examination.found()):
        return WorstCase(None, -np.inf, np.inf)
    reply = found[0][1]
    is_closed = bound <= reply.cost + _CLOSE * (1 + abs(reply.cost))
    return WorstCase(reply, reply.cost * unit, (reply.cost if is_closed else bound) * unit)
