"""A small linear program of our own, which is solved again and again with other numbers."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.results import Status
from ..interface import Control
from .build import SMALLEST, require_ok, set_options, silent_highs
from .outcome import STATUSES

# Tried in turn while a run ends without a verdict.
_SECOND_TRIES: tuple[dict[str, Any], ...] = (
    {"presolve": "off", "solver": "simplex"},
    {"simplex_strategy": 4},
)
_FEASIBLE = 2


class Found(NamedTuple):
    """`bound` is proven, and `prices` has an LP's duals: what a unit more of each row's limit adds to the cost."""

    status: Status
    x: Floats | None
    cost: float
    bound: float
    prices: Floats | None


class Program:
    """Minimises `cost @ x` within limits on `matrix @ x`. It needs no licence, whichever solver the user has."""

    def __init__(
        self,
        matrix: Any,
        cost: Floats,
        lower: Floats,
        upper: Floats,
        is_integer: Bools | None = None,
        **options: Any,
    ) -> None:
        """`matrix` is any of scipy's sparse ones, and `options` are HiGHS's."""
        highs = self._highs = silent_highs()
        matrix, self._is_mip = matrix.tocsr(), is_integer is not None and bool(is_integer.any())
        self._rows, self._columns = (np.arange(size, dtype=np.int32) for size in matrix.shape)
        set_options(highs, **{"mip_rel_gap": 0.0, "mip_abs_gap": 1e-9} | options)
        if not self._is_mip:  # for a MIP it is also the epsilon
            set_options(highs, small_matrix_value=SMALLEST)
        none, free = np.empty(0, np.int32), np.full(len(self._rows), np.inf)
        require_ok(highs.addCols(len(cost), cost, lower, upper, 0, none, none, np.empty(0)), "adding columns")
        ptr, columns = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        require_ok(
            highs.addRows(len(free), -free, free, len(columns), ptr, columns, matrix.data), "adding rows"
        )
        if is_integer is not None and self._is_mip:
            highs.changeColsIntegrality(len(cost), self._columns, is_integer.astype(np.uint8))

    def set_limits(self, lower: Floats, upper: Floats) -> None:
        highs: Any = self._highs  # its stubs lack this method
        require_ok(highs.changeRowsBounds(len(self._rows), self._rows, lower, upper), "changing limits")

    def set_cost(self, cost: Floats) -> None:
        require_ok(self._highs.changeColsCost(len(cost), self._columns, cost), "changing costs")

    def set_coefficients(self, rows: Ints, columns: Ints, values: Floats) -> None:
        for cell in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
            self._highs.changeCoeff(*cell)

    def solve(self, seconds: float = np.inf, control: Control | None = None) -> Found:
        """With a `control`, Ctrl-C stops the run. An LP starts from its last basis."""
        highs = self._highs
        # The clock of the LP solvers runs on from one solve to the next; that of the MIP solver does not.
        highs.setOptionValue("time_limit", max(seconds, 0.0) + (0.0 if self._is_mip else highs.getRunTime()))
        status = self._run(control)
        for options in _SECOND_TRIES:
            if status == Status.numeric:
                set_options(highs, **options)
                highs.clearSolver()
                status = self._run(control)
        if status == Status.optimal and not self._is_mip:
            solution, cost = highs.getSolution(), highs.getObjectiveValue()
            return Found(status, np.array(solution.col_value), cost, cost, np.array(solution.row_dual))
        if status in (Status.infeasible, Status.unbounded, Status.numeric) or not self._is_mip:
            return Found(status, None, -np.inf if status == Status.unbounded else np.inf, -np.inf, None)
        info = highs.getInfo()
        if info.primal_solution_status != _FEASIBLE:
            return Found(status, None, np.inf, info.mip_dual_bound, None)
        x = np.array(highs.getSolution().col_value)
        return Found(status, x, info.objective_function_value, info.mip_dual_bound, None)

    def _run(self, control: Control | None) -> Status:
        highs = self._highs

        def stop_if_asked(event: Any) -> None:
            if control is not None and control.interrupted:
                event.interrupt()

        of_the_solver = (
            [highs.cbMipInterrupt] if self._is_mip else [highs.cbSimplexInterrupt, highs.cbIpmInterrupt]
        )
        events = [] if control is None else of_the_solver
        # The first run fixes the number of threads for all models, which is for the user's to do.
        is_first = not highs.getThreadSchedulerNumThreads()
        highs.setOptionValue("threads", int(is_first))
        for event in events:
            event.subscribe(stop_if_asked)
        try:
            highs.run()
        finally:
            for event in events:
                event.unsubscribe(stop_if_asked)
            if is_first:
                highs.resetThreadScheduler(True)
        ended = highs.getModelStatus()
        if ended == highspy.HighsModelStatus.kUnboundedOrInfeasible:
            return self._infeasible_or_unbounded(control)
        return STATUSES.get(ended, Status.numeric)

    def _infeasible_or_unbounded(self, control: Control | None) -> Status:
        cost = np.array(self._highs.getLp().col_cost_)
        if not cost.any():
            return Status.infeasible
        self.set_cost(np.zeros(len(cost)))
        status = self._run(control)
        self.set_cost(cost)
        return Status.unbounded if status == Status.optimal else status
