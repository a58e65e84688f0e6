"""Solving on a private HiGHS model.

highspy's variables and constraints are bare positions, so adding to the user's model and clearing up
later would silently renumber whatever the user added in between.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np

from ...core.arrays import Bools, Floats, Ints, Sparse, pointers
from ...core.errors import UnsupportedError
from ...core.linear import LinearModel, Units
from ...core.results import Status
from ..interface import Control, LazyRows, Outcome, Shown
from ..log import SILENT
from .build import (
    SMALLEST,
    add_rows,
    admit,
    option,
    options_set,
    pass_model,
    pass_names,
    require_ok,
    set_options,
)
from .events import Events
from .outcome import read_outcome
from .user_model import given_start, show

_CHOOSE, _DEVEX = -1, 1
_EQUILIBRATE, _BY_LARGEST = 2, 4
_PRIMAL, _DUAL = 4, 1
_ALWAYS, _IF_VERY_TALL = 1, 2
_HARDER: tuple[dict[str, Any], ...] = (
    {"simplex_strategy": _PRIMAL},
    {"simplex_strategy": _DUAL, "simplex_scale_strategy": 0},
    {"primal_feasibility_tolerance": 1e-9, "mip_feasibility_tolerance": 1e-8, "small_matrix_value": 1e-12},
    {"solver": "ipm", "simplex_scale_strategy": _BY_LARGEST},
    {"solver": "simplex", "presolve": "off", "mip_feasibility_tolerance": 1e-9},
)
_ROUNDING_NOISE = 1e-15
_USUAL_GAP = 1e-6  # HiGHS's default, which was not chosen with the user's units in mind


class Hessian(NamedTuple):
    format: int
    start: list[int]
    rows: list[int]
    value: list[float]


class HighsWorkspace:
    solver = "highs"
    owns_model = True
    seeks_worse_solutions = False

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
        self.gap: float = self._option("mip_rel_gap")
        self.threads: int = self._option("threads")
        self.width = self._point_width = self._hardness = self.steps = 0
        self._has_long_rows = False
        self._kept = np.empty(0, np.int64)
        if linear.is_discrete:
            self._hardness = 2  # the first steps only concern an LP
        self._has_objective, self._own = True, linear
        self._units: Units | None = None
        self.log, self._events = SILENT, Events()
        self._watch: tuple[int, Callable[[Floats, float], object]] | None = None
        self._start: Floats | None = None
        self._once: dict[str, Any] = {}  # options for the next run
        self._dropped: list[
            tuple[int, float]
        ] = []  # the columns and sizes of coefficients too small for HiGHS

    def _option(self, name: str) -> Any:
        return option(self._highs, name)

    def load(self, left_out: Bools, point_width: int) -> None:
        linear, highs = self._linear, self._highs
        self._events.subscribe(highs, self._user, linear.is_discrete)
        kept = self._kept = np.flatnonzero(~left_out)
        if left_out.any():
            matrix, lower, upper = linear.matrix.take(kept), linear.row_lower[kept], linear.row_upper[kept]
            linear = replace(linear, matrix=matrix, row_lower=lower, row_upper=upper)
        pass_model(highs, linear)
        self._note_dropped(linear.matrix.columns, linear.matrix.values)
        if (hessian := self._hessian) is not None:
            start, index = np.array(hessian.start, np.int32), np.array(hessian.rows, np.int32)
            status = highs.passHessian(
                len(start) - 1, len(index), hessian.format, start, index, np.array(hessian.value)
            )
            require_ok(status, "loading the quadratic objective")
        if point_width > linear.width:
            cost, none = linear.sense * self._has_objective, np.empty(0, np.int32)
            require_ok(highs.addCol(cost, -np.inf, np.inf, 0, none, np.empty(0)), "adding a column")
        self.width = self._point_width = point_width
        if self._user is not None and linear.is_discrete:
            self._start = given_start(self._user)
            if self._start is not None and self._units is not None:
                self._start /= self._units.columns[: len(self._start)]

    def _note_dropped(self, columns: Ints, values: Floats) -> None:
        sizes = np.abs(values)
        tiny = (sizes <= SMALLEST) & (sizes > _ROUNDING_NOISE)
        self._dropped += zip(columns[tiny].tolist(), sizes[tiny].tolist(), strict=True)

    def add_columns(self, lower: Floats, rows: Ints, values: Floats) -> None:
        count, entered = len(lower), (rows >= 0) & (values != 0)
        admit(self._highs, values)
        added = np.maximum(rows - self._linear.height, 0)
        status = self._highs.addCols(
            count,
            np.zeros(count),
            lower,
            np.full(count, np.inf),
            int(entered.sum()),
            pointers(entered.astype(np.int64)).astype(np.int32),
            (np.searchsorted(self._kept, rows) + added)[entered].astype(np.int32),
            values[entered],
        )
        require_ok(status, "adding columns")
        self.width += count

    def add_rows(self, matrix: Sparse, rhs: Floats) -> None:
        add_rows(self._highs, matrix, np.full(len(rhs), -np.inf), rhs)
        self._note_dropped(matrix.columns, matrix.values)

    def remove_rows(self, positions: Ints) -> None:
        status = self._highs.deleteRows(len(positions), (positions + len(self._kept)).astype(np.int32))
        require_ok(status, "removing rows")

    def drop_objective(self) -> None:
        self._linear, self._hessian = replace(self._linear, cost=np.zeros(self._linear.width)), None
        self._has_objective = False
        set_options(self._highs, objective_bound=np.inf, objective_target=-np.inf)

    def relax(self, relaxed: LinearModel) -> None:
        self._linear = relaxed

    def set_gap(self, gap: float) -> None:
        set_options(self._highs, mip_rel_gap=gap)

    def obstacle_to_rescaling(self) -> str | None:
        user = self._user
        is_watched = user and any(event.callbacks for event in user.callbacks if event is not user.cbLogging)
        return "your subscribers to HiGHS's events" if is_watched else None

    def rescale(self, scaled: LinearModel, units: Units) -> None:
        self._own, self._linear, self._units = self._linear, scaled, units
        limits = {name: self._option(name) for name in ("objective_bound", "objective_target")}
        if (gap := self._option("mip_abs_gap")) > _USUAL_GAP:
            limits["mip_abs_gap"] = gap
        set_options(self._highs, **{name: value / units.objective for name, value in limits.items()})

    def scale_back(self, x: Floats | None, status: Status) -> Floats | None:
        return x

    def stop_at_root(self, gap: float) -> None:
        set_options(self._highs, mip_max_nodes=1, mip_rel_gap=max(gap, self._option("mip_rel_gap")))

    def expect_row_generation(self) -> None:
        self._change_default("presolve", "choose", "off")
        self._change_default("simplex_scale_strategy", _EQUILIBRATE, _BY_LARGEST)

    def expect_long_rows(self) -> None:
        self._has_long_rows = True
        self._change_default("presolve", "choose", "off")

    def expect_degeneracy(self) -> None:
        if self._option("solver") == "choose" and self._hessian is None:
            self._once = {"solver": "ipm"}
            # HiGHS turns to the dual at two rows for each column. With compact forms it pays from one.
            is_tall = self._highs.getNumRow() > self._highs.getNumCol()
            if is_tall and self._option("ipx_dualize_strategy") == _IF_VERY_TALL:
                self._once["ipx_dualize_strategy"] = _ALWAYS

    def watch(self, nodes: int, test: Callable[[Floats, float], object]) -> None:
        self._watch = nodes, test

    def _change_default(self, name: str, default: object, value: Any) -> None:
        if self._option(name) == default:
            set_options(self._highs, **{name: value})

    def show_own_log(self, shown: bool) -> None:
        self._events.shows_log = shown

    def solve(self, seconds: float, control: Control, lazy: LazyRows | None) -> Outcome:
        highs, discrete = self._highs, self._linear.is_discrete
        if control.user_callback is not None:
            raise UnsupportedError(
                "callback= takes a Gurobi callback. On HiGHS, subscribe to the model's own events, "
                "such as cbMipImprovingSolution: they run during the robust solve."
            )
        self._events.control, once, self._once = control, self._once, {}
        self._events.found.clear()
        if self._watch is not None:
            nodes, test = self._watch
            self._events.watch(nodes, lambda x, objective: test(self._point(x), objective))
        # The clock of the LP solvers runs on from one solve to the next; that of the MIP solver does not.
        set_options(highs, time_limit=seconds + (0.0 if discrete else highs.getRunTime()))
        if self._start is not None:  # HiGHS may turn it down, which only costs time
            highs.setSolution(len(self._start), np.arange(len(self._start), dtype=np.int32), self._start)
        # The first run fixes the number of threads for all models, which is for the user's to do.
        frees_threads = self._user is None and not highs.getThreadSchedulerNumThreads()
        try:
            with options_set(highs, **self._output(), **once):
                has_failed = highs.run() == highspy.HighsStatus.kError
            control.raise_error()
            outcome = read_outcome(highs, self._linear, self.tolerance, has_failed)
        finally:
            self._events.watch(0, None)
            if frees_threads:
                highs.resetThreadScheduler(True)
        self.steps = max(highs.getInfo().simplex_iteration_count, 0)
        # Exact pricing weights are recomputed for every row after every round.
        if not (discrete or self._has_long_rows):
            self._change_default("simplex_dual_edge_weight_strategy", _CHOOSE, _DEVEX)
        if outcome.status == Status.interrupted:
            control.interrupted = True
        return outcome if outcome.x is None else self._checked(outcome, outcome.x)

    def _output(self) -> dict[str, Any]:
        if self.log and self._events.shows_log:
            return {"log_file": self.log.file, "log_to_console": self.log.console, "output_flag": True}
        if self._highs.cbMipLogging.callbacks and self._user and option(self._user, "output_flag"):
            return {"log_to_console": False, "output_flag": True}  # or that event does not fire
        return {}

    def _checked(self, outcome: Outcome, x: Floats) -> Outcome:
        for column, size in self._dropped:
            if size * abs(x[column]) > self.tolerance:
                return Outcome.failure(
                    f"HiGHS ignores a coefficient of {size:.1e}, which matters here; rescale the model"
                )
        return replace(outcome, x=self._point(x))

    def _point(self, values: Any) -> Floats:
        x = np.array(values[: self._point_width], dtype=float)
        if self._linear.range_columns:
            activity = self._linear.matrix.times(x)
            for column, row, sign, total in self._linear.range_columns:
                x[column] = sign * (total - activity[row])
        return x

    def other_solutions(self) -> list[tuple[Floats, float]]:
        return [(self._point(x), objective) for x, objective in self._events.found]

    def given_start(self) -> Floats | None:
        return self._start

    def start_from(self, x: Floats) -> None:
        if self._linear.is_discrete:  # an LP would lose its basis
            self._start = x

    def duals(self) -> tuple[Floats, Floats] | None:
        solution = self._highs.getSolution()
        if not solution.dual_valid:
            return None
        kept, added = np.split(np.array(solution.row_dual, dtype=float), [len(self._kept)])
        user = np.zeros(self._linear.height)
        user[self._kept] = kept
        return user, added

    def reduced_costs(self) -> Floats | None:
        solution = self._highs.getSolution()
        return np.array(solution.col_dual[: self._point_width], dtype=float) if solution.dual_valid else None

    def try_harder(self) -> bool:
        if self._hardness == len(_HARDER):
            return False
        for name, value in _HARDER[self._hardness].items():
            if name != "solver" or not (self._linear.is_discrete or self._hessian):
                set_options(self._highs, **{name: value})
        self._hardness += 1
        self._highs.clearSolver()
        return True

    def write(self, path: Path) -> None:
        highs, linear = self._highs, self._linear
        rows = [linear.row_labels[row] for row in self._kept]
        rows += [f"rlp_row{i}" for i in range(highs.getNumRow() - len(rows))]
        pass_names(highs, rows, linear.labels + [f"rlp_dual{j}" for j in range(linear.width, self.width)])
        require_ok(highs.writeModel(str(path)), "writing the model")

    def finish(self, shown: Shown | None, keep_status: bool) -> None:
        if self._user is not None:
            # postsolve refuses a quadratic model
            reduced_costs = self.reduced_costs() if self._hessian is None else None
            if reduced_costs is not None and (units := self._units) is not None:
                reduced_costs[: self._own.width] *= units.objective / units.columns[: self._own.width]
            show(self._user, self._own, shown, reduced_costs)
