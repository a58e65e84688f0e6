"""The methods that explain an answer."""

from typing import Any

from ..analysis.check import Check
from ..analysis.conflict import Conflict, find_conflict
from ..analysis.shadow_prices import ShadowPrices
from ..search.options import Options
from ..solvers.interface import UserCallback
from ..solving.points import to_point
from .attachment import Attachment, control_for


class Explaining(Attachment):
    def check(self, x: Any = None) -> Check:
        """The worst case of a solution: the model's own, a `Result`, a dict, an array or a .sol file."""
        state = self._state
        x = state.meant_by(x)
        problem = state.problem()
        return Check(problem, *to_point(x, problem, state.host))

    def shadow_prices(self) -> ShadowPrices:
        """After an LP solve: how the robust optimum changes per unit of each protected row's right-hand side."""
        return ShadowPrices(self._state.shadow_prices())

    def conflict(
        self,
        *,
        time_limit: float | None = None,
        solver: str | None = None,
        callback: UserCallback | None = None,
    ) -> Conflict:
        """For a robust-infeasible model: a minimal set of its own rows that cannot all hold."""
        options = Options(time_limit=time_limit)
        with self._solving() as state:
            return find_conflict(state, options, solver, control_for(callback).user_callback)
