"""The rows that hold exact variables, checked together: does every scenario have a reply, and what does it cost?"""

import numpy as np

from ..core.arrays import Floats
from ..core.errors import SolverError, warn
from ..methods.two_stage.examination import Recourse
from ..methods.two_stage.replies import Replies
from ..methods.two_stage.worst_case import worst_case
from ..statements.extension.second_stage import SECOND_STAGE
from ..statements.named_data.adapting import CONSTANT
from ..statements.named_data.cells import NOWHERE
from ..statements.problem import Problem
from .row_checks import DataDeviation, Deviation, RowCheck

_SECONDS = 60.0


class StageCheck:
    """`rows` has those that cannot all hold; or, if there is always a reply, one entry for them all."""

    def __init__(self, problem: Problem, point: Floats) -> None:
        recourse, model = Recourse(problem), problem.model
        reply, cost, bound = worst = worst_case(recourse, point, _SECONDS)
        if reply is None or (bound == np.inf and not reply.shortfall):
            raise SolverError(
                f"In {_SECONDS:g} s no scenario was found that this plan fails, and no proof that there is none. "
                "Use simulate() to test it on data."
            )
        if not worst.is_settled:
            warn(
                f"The worst case was not settled in {_SECONDS:g} s. The objective is a proven bound, and the dearest "
                f"scenario found is {bound - cost:.6g} better."
            )
        # The values that the solution gives its exact variables play no part.
        self.objective_change = model.sense * bound - model.cost[recourse.columns] @ point[recourse.columns]
        self.scenario = _deviations(recourse, reply.shift)
        self.rows = {SECOND_STAGE: RowCheck(SECOND_STAGE, "<=", 0.0, 0.0, 0.0, True, self.scenario)}
        if reply.shortfall:
            self.rows = self._failing(recourse, point, reply.shift, reply.y, reply.blamed_rows.tolist())

    def _failing(
        self, recourse: Recourse, point: Floats, shift: Floats, y: Floats | None, blamed: list[int]
    ) -> dict[str, RowCheck]:
        """Their slacks are those of the reply that falls short by least."""
        stage, stated = recourse.stage.fixed(point), recourse.problem.stage
        assert stated is not None
        if y is None:
            return {SECOND_STAGE: RowCheck(SECOND_STAGE, "<=", 0.0, -np.inf, -np.inf, False, self.scenario)}
        replies, found = Replies(stage), dict[str, RowCheck]()
        slack, usual = (
            -replies.excess(values, data) * stage.row_unit
            for values, data in ((y, shift), (point[recourse.columns] / stage.unit, 0 * shift))
        )
        for side in sorted(
            {*blamed, *np.flatnonzero(slack[:-1] < -1e-7 * stage.row_unit[:-1]).tolist()}, key=slack.item
        ):
            name, (sense, rhs) = stated.labels[side], _limit(recourse.problem, side)
            found.setdefault(
                name, RowCheck(name, sense, rhs, usual.item(side), slack.item(side), False, self.scenario)
            )
        return found


def _limit(problem: Problem, side: int) -> tuple[str, float]:
    """The sense and the right-hand side, as the user wrote them."""
    stage, own = problem.stage, problem.own
    assert stage is not None
    _, columns, values = stage.matrix.take(np.array([side]))
    row, most = stage.origin[side], -float(values[columns == CONSTANT].sum())
    is_upper = stage.labels[side].endswith(".UB") if row == NOWHERE else own.row_upper[row] == most
    return "=" if stage.is_equality[side] else "<=" if is_upper else ">=", (most if is_upper else -most) + 0.0


def _deviations(recourse: Recourse, shift: Floats) -> tuple[Deviation, ...]:
    named, moved = recourse.named, np.flatnonzero(shift)
    worst = named.nominal + shift * named.scale
    return tuple(
        DataDeviation(named.labels[entry], None, named.nominal.item(entry), worst.item(entry))
        for entry in moved[np.argsort(-np.abs(shift[moved]), kind="stable")].tolist()
    )
