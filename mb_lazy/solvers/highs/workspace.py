"""Solving on a private HiGHS model.

highspy's variables and constraints are bare positions, so adding to the user's model and clearing up
later would silently renumber whatever the user added in between.
"""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np
from highspy import HighsModelStatus as Ended

from ...core.arrays import Bools, Floats, Ints, Sparse, pointers
from ...core.errors import UnsupportedError
from ...core.linear import LinearModel
from ...core.results import Status
from ..interface import Control, LazyRows, Outcome, finite
from .build import add_rows, options_set, pass_model, pass_names, require_ok

_log = logging.getLogger("mb_lazy")
_STATUS = {
    Ended.kOptimal: Status.optimal,
    Ended.kInfeasible: Status.infeasible,
    Ended.kUnboundedOrInfeasible: Status.unbounded,
    Ended.kUnbounded: Status.unbounded,
    Ended.kObjectiveBound: Status.cutoff,
    Ended.kObjectiveTarget: Status.objective_limit,
    Ended.kTimeLimit: Status.time_limit,
    Ended.kIterationLimit: Status.iteration_limit,
    Ended.kSolutionLimit: Status.solution_limit,
    Ended.kInterrupt: Status.interrupted,
    Ended.kMemoryLimit: Status.memory_limit,
}
_CHOOSE, _DEVEX = -1, 1
_EQUILIBRATE, _BY_LARGEST = 2, 4
_PRIMAL, _DUAL = 4, 1
_HARDER: tuple[dict[str, Any], ...] = (
    {"simplex_strategy": _PRIMAL},
    {"simplex_strategy": _DUAL, "simplex_scale_strategy": 0},
    {"primal_feasibility_tolerance": 1e-9, "mip_feasibility_tolerance": 1e-8, "small_matrix_value": 1e-12},
    {"solver": "ipm", "simplex_scale_strategy": _BY_LARGEST},
    {"solver": "simplex", "presolve": "off", "mip_feasibility_tolerance": 1e-9},
)
_FEASIBLE = 2


class Hessian(NamedTuple):
    format: int
    start: list[int]
    rows: list[int]
    value: list[float]


class HighsWorkspace:
    solver = "highs"
    owns_model = True

    def __init__(
        self,
        highs: highspy.Highs,
        linear: LinearModel,
        hessian: Hessian | None,
        user: highspy.Highs | None = None,
    ) -> None:
        self._highs, self._linear, self._hessian, self._user = highs, linear, hessian, user
        self.tolerance: float = self._option(
            "mip_feasibility_tolerance" if linear.is_discrete else "primal_feasibility_tolerance"
        )
        self.time_limit: float = self._option("time_limit")
        self.threads: int = self._option("threads")
        self.width = self._point_width = self._hardness = 0
        self._kept = np.empty(0, np.int64)
        if linear.is_discrete:
            self._hardness = 2  # the first steps only concern an LP
        self._has_objective = True
        self._control = [Control()]  # a cell that the event handlers share, holding the running solve's
        self._found: list[tuple[Floats, float]] = []
        self._start: Floats | None = None

    def _option(self, name: str) -> Any:
        return self._highs.getOptionValue(name)[1]

    def _subscribe(self) -> None:
        """Handlers hold no reference to self, so that the model is freed without the cycle collector."""
        highs, state, found = self._highs, self._control, self._found

        def guarded(function: Callable[[Any], object]) -> Callable[[Any], None]:
            def call(event: Any) -> None:
                try:
                    if state[0].error is None:
                        function(event)
                except BaseException as error:
                    state[0].error = error

            return call

        def stop_if_asked(event: Any) -> None:
            if state[0].interrupted or state[0].error is not None:
                event.interrupt()

        def remember(event: Any) -> None:
            out = event.data_out
            found.append((np.array(out.mip_solution), out.objective_function_value))
            _log.debug("best %.8g, bound %.8g", out.objective_function_value, out.mip_dual_bound)

        for theirs, ours in zip(self._user.callbacks if self._user else (), highs.callbacks, strict=False):
            for function in theirs.callbacks:
                ours.subscribe(guarded(function), theirs.user_callback_data.get(function))
        if self._linear.is_discrete:
            highs.cbMipInterrupt.subscribe(stop_if_asked)
            highs.cbMipImprovingSolution.subscribe(guarded(remember))
        else:
            highs.cbSimplexInterrupt.subscribe(stop_if_asked)
            highs.cbIpmInterrupt.subscribe(stop_if_asked)

    def load(self, left_out: Bools, point_width: int) -> None:
        linear, highs = self._linear, self._highs
        self._subscribe()
        kept = self._kept = np.flatnonzero(~left_out)
        if left_out.any():
            matrix, lower, upper = linear.matrix.take(kept), linear.row_lower[kept], linear.row_upper[kept]
            linear = replace(linear, matrix=matrix, row_lower=lower, row_upper=upper)
        pass_model(highs, linear)
        if (hessian := self._hessian) is not None:
            start, index = np.array(hessian.start, np.int32), np.array(hessian.rows, np.int32)
            status = highs.passHessian(
                len(start) - 1, len(index), hessian.format, start, index, np.array(hessian.value)
            )
            require_ok(status, "loading the quadratic objective")
        if point_width > linear.width:
            highs.addCol(
                linear.sense * self._has_objective, -np.inf, np.inf, 0, np.empty(0, np.int32), np.empty(0)
            )
        self.width = self._point_width = point_width
        if self._user is not None and linear.is_discrete and (given := self._user.getSolution()).value_valid:
            self._start = np.array(given.col_value)

    def add_columns(self, lower: Floats, rows: Ints, values: Floats) -> None:
        count, entered = len(lower), (rows >= 0) & (values != 0)
        status = self._highs.addCols(
            count,
            np.zeros(count),
            lower,
            np.full(count, np.inf),
            int(entered.sum()),
            pointers(entered.astype(np.int64)).astype(np.int32),
            np.searchsorted(self._kept, rows[entered]).astype(np.int32),
            values[entered],
        )
        require_ok(status, "adding columns")
        self.width += count

    def add_rows(self, matrix: Sparse, rhs: Floats) -> None:
        add_rows(self._highs, matrix, np.full(len(rhs), -np.inf), rhs)

    def remove_rows(self, positions: Ints) -> None:
        status = self._highs.deleteRows(len(positions), (positions + len(self._kept)).astype(np.int32))
        require_ok(status, "removing rows")

    def drop_objective(self) -> None:
        self._linear, self._hessian = replace(self._linear, cost=np.zeros(self._linear.width)), None
        self._has_objective = False
        self._highs.setOptionValue("objective_bound", np.inf)
        self._highs.setOptionValue("objective_target", -np.inf)

    def relax(self, relaxed: LinearModel) -> None:
        self._linear = relaxed

    def expect_row_generation(self) -> None:
        self._change_default("presolve", "choose", "off")
        self._change_default("simplex_scale_strategy", _EQUILIBRATE, _BY_LARGEST)

    def _change_default(self, option: str, default: object, value: Any) -> None:
        if self._option(option) == default:
            self._highs.setOptionValue(option, value)

    def solve(self, seconds: float, control: Control, lazy: LazyRows | None) -> Outcome:
        highs, discrete = self._highs, self._linear.is_discrete
        if control.user_callback is not None:
            raise UnsupportedError(
                "callback= takes a Gurobi callback. On HiGHS, subscribe to the model's own events, "
                "such as cbMipImprovingSolution: they run during the robust solve."
            )
        self._control[0] = control
        self._found.clear()
        # The clock of the LP solvers runs on from one solve to the next; that of the MIP solver does not.
        highs.setOptionValue("time_limit", seconds + (0.0 if discrete else highs.getRunTime()))
        if self._start is not None:
            highs.setSolution(len(self._start), np.arange(len(self._start), dtype=np.int32), self._start)
        highs.run()
        if not discrete:  # exact pricing weights would be recomputed after every round
            self._change_default("simplex_dual_edge_weight_strategy", _CHOOSE, _DEVEX)
        control.raise_error()
        return self._outcome()

    def _outcome(self) -> Outcome:
        highs, discrete = self._highs, self._linear.is_discrete
        ended, info = highs.getModelStatus(), highs.getInfo()
        if ended == Ended.kModelEmpty:
            lp = highs.getLp()
            if (
                max(lp.row_lower_, default=0) > self.tolerance
                or min(lp.row_upper_, default=0) < -self.tolerance
            ):
                return Outcome(Status.infeasible)
            return Outcome(Status.optimal, np.empty(0), self._linear.offset, self._linear.offset)
        status = _STATUS.get(ended, Status.numeric)
        if status == Status.solution_limit and info.mip_node_count >= self._option("mip_max_nodes"):
            status = Status.node_limit
        bound = finite(info.mip_dual_bound) if discrete and info.valid and status != Status.numeric else None
        stopped_with_solution = (
            discrete and status != Status.unbounded and info.primal_solution_status == _FEASIBLE
        )
        if status != Status.optimal and not stopped_with_solution:
            return Outcome(status, bound=bound)
        objective = info.objective_function_value
        return Outcome(
            status, self._point(highs.getSolution().col_value), objective, bound if discrete else objective
        )

    def _point(self, values: Any) -> Floats:
        x = np.array(values[: self._point_width], dtype=float)
        if self._linear.range_columns:
            activity = self._linear.matrix.times(x)
            for column, row, sign, total in self._linear.range_columns:
                x[column] = sign * (total - activity[row])
        return x

    def other_solutions(self) -> list[tuple[Floats, float]]:
        return [(self._point(x), objective) for x, objective in self._found]

    def start_from(self, x: Floats) -> None:
        self._start = x

    def duals(self) -> tuple[Floats, Floats] | None:
        solution = self._highs.getSolution()
        if not solution.dual_valid:
            return None
        kept, added = np.split(np.array(solution.row_dual, dtype=float), [len(self._kept)])
        user = np.zeros(self._linear.height)
        user[self._kept] = kept
        return user, added

    def try_harder(self) -> bool:
        if self._hardness == len(_HARDER):
            return False
        for name, value in _HARDER[self._hardness].items():
            if name != "solver" or not (self._linear.is_discrete or self._hessian):
                self._highs.setOptionValue(name, value)
        self._hardness += 1
        self._highs.clearSolver()
        return True

    def write(self, path: Path) -> None:
        highs, linear = self._highs, self._linear
        rows = [linear.row_labels[row] for row in self._kept]
        rows += [f"rlp_row{i}" for i in range(highs.getNumRow() - len(rows))]
        pass_names(highs, rows, linear.labels + [f"rlp_dual{j}" for j in range(linear.width, self.width)])
        require_ok(highs.writeModel(str(path)), "writing the model")

    def finish(self, x: Floats | None, keep_status: bool) -> None:
        if (user := self._user) is None:
            return
        user.clearSolver()
        solution = highspy.HighsSolution()
        width = self._linear.own_width
        solution.col_value = np.full(width, np.nan) if x is None else x[:width]
        with options_set(user, output_flag=False, presolve="off"):
            if x is None:
                user.setSolution(solution)  # clearSolver leaves the old values readable
                user.clearSolver()
                return
            # Unlike setSolution, postsolve also fills in the objective value.
            user.presolve()
            if not width or user.postsolve(solution) == highspy.HighsStatus.kError:
                user.setSolution(solution)
