"""Solving inside a gurobipy model, so that `x.X` and `model.ObjVal` give the robust answer."""

from collections.abc import Callable
from itertools import product

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from ...core.arrays import Bools, Floats, Ints, Sparse
from ...core.errors import warn
from ...core.linear import INFINITE, LinearModel, Units
from ...core.results import Status
from ..interface import Control, LazyRows, Outcome, Shown, SizeLimitError
from ..log import SILENT
from .attributes import Attribute, forget_solution, remove, set_warm_start, warm_start
from .build import add_rows, reworded_errors, senses_and_rhs
from .callback import Callback, LazyRowsRefused
from .helpers import PREFIX, Helpers
from .outcome import has_branched, read_outcome, read_pool, write_result
from .parameters import log_of
from .rescaling import Rescaling, rescale_parameters

# Gurobi's own handler of Ctrl-C forgets one that comes near the end of a run. gurobipy sets this parameter
# itself in threads. Where it is missing, Gurobi's handler stays and its status tells.
_LEAVE_CTRL_C = "GURO_PAR_NOSIGNALS"
_HARDER: tuple[dict[str, float], ...] = (
    {"FeasibilityTol": 1e-8, "NumericFocus": 2, "IntegralityFocus": 1, "LPWarmStart": 0},
    {"FeasibilityTol": 1e-9, "IntFeasTol": 1e-9, "NumericFocus": 3, "ScaleFlag": 0},
)
# For a point that is known to be the answer, in units in which Gurobi could not tell.
_LENIENT = {
    "Presolve": 0,
    "Method": 1,
    "FeasibilityTol": 1e-2,
    "OptimalityTol": 1e-2,
    "NodeLimit": GRB.INFINITY,
}
_SAME, _CLOSE = 1e-11, 1e-6


class GurobiWorkspace:
    solver = "gurobi"
    owns_model = False

    def __init__(
        self,
        model: gp.Model,
        linear: LinearModel,
        helpers: Helpers,
        prefix: str = PREFIX,
        is_copy: bool = False,
    ) -> None:
        self._model, self._linear, self._helpers, self._prefix = model, linear, helpers, prefix
        self.tolerance: float = model.Params.FeasibilityTol
        self.time_limit: float = model.Params.TimeLimit
        self.gap: float = model.Params.MIPGap
        self.seeks_worse_solutions: bool = model.Params.PoolSearchMode > 0
        self.threads: int = max(model.Params.Threads, 0)
        self.log = log_of(model)
        self._shows_log = self._refuses_lazy = False
        self._result_file, self._solution_files = model.Params.ResultFile, model.Params.SolFiles
        self._warm_start: list[Attribute] = []
        self.width, self._has_objective = 0, True
        self._rows: dict[int, gp.Constr] = {}  # by position in `linear`
        self._first_added = 0  # among the helpers' rows
        self._columns: list[gp.Var] = []
        self._point: list[gp.Var] = []
        self._rows_added = self._hardness = self.steps = 0
        self._last_point: Floats | None = None
        self._start: Floats | None = None
        self._is_copy, self._own, self._left_out = is_copy, linear, np.zeros(linear.height, dtype=bool)
        self._units: Units | None = None
        self._rescaling: Rescaling | None = None
        self._scaled_duals: tuple[Floats, Floats] | None = None

    def load(self, left_out: Bools, point_width: int) -> None:
        model, linear, helpers = self._model, self._linear, self._helpers
        # Files are written in `finish`, since only a MIP's solutions are robust as soon as they are found.
        for name, value in {"OutputFlag": 0, "ResultFile": "", "UpdateMode": 1}.items():
            helpers.set_parameter(model, name, value)
        if not linear.is_discrete or self._rescaling:
            helpers.set_parameter(model, "SolFiles", "")
        self._warm_start = warm_start(model, with_basis=not (helpers.rows or helpers.columns))
        helpers.warm_start = self._warm_start or helpers.warm_start
        helpers.remove_from(model)
        if model.IsMIP:
            forget_solution(model)  # or an earlier optimum comes back without passing through the callback
        self._rows, self._columns = dict(enumerate(model.getConstrs())), model.getVars()
        self._extend(left_out)
        self._left_out = left_out
        if point_width > linear.width:
            self._add_column(
                "objective_deviation", -GRB.INFINITY, gp.Column(), linear.sense * self._has_objective
            )
        self._point = list(self._columns)
        self._open_ranges()
        is_free = np.isinf(linear.row_lower) & np.isinf(linear.row_upper)
        self._switch_off(np.flatnonzero((left_out | is_free)[: linear.own_height]).tolist())
        model.update()
        self.width = len(self._columns)

    def _open_ranges(self) -> None:
        """A stand-in holds a range as an equality at its upper end. A user's model has its own slack for it."""
        linear = self._linear
        ranges = set(np.flatnonzero(linear.is_range).tolist()) - {row for _, row, *_ in linear.range_columns}
        for row in sorted(row for row in ranges if row < linear.own_height):
            self._add_column(f"range{row}", 0.0, gp.Column([1.0], [self._rows[row]]))
            self._columns[-1].UB = linear.row_upper[row] - linear.row_lower[row]

    def _switch_off(self, positions: list[int]) -> None:
        """By a slack that costs nothing, which leaves a row's numbers for the user to read and edit."""
        rows, one_sided, signs = [self._rows[position] for position in positions], [], []
        senses, limits = (self._model.getAttr(name, rows) if rows else [] for name in ("Sense", "RHS"))
        for position, row, sense, limit in zip(positions, rows, senses, limits, strict=True):
            if sense == "=":
                self._add_column(f"slack{position}", -GRB.INFINITY, gp.Column([1.0], [row]))
            elif abs(limit) < INFINITE:
                one_sided.append(row)
                signs.append(-1.0 if sense == "<" else 1.0)
        if one_sided:
            self._add_column("slack", 0.0, gp.Column(signs, one_sided))

    def _extend(self, left_out: Bools) -> None:
        """Add what named data has added to `linear`."""
        model, linear, helpers = self._model, self._linear, self._helpers
        helpers.free_bounds(model, [self._columns[j] for j in linear.freed])
        for j in range(linear.own_width, linear.width):
            column = model.addVar(
                linear.lower[j],
                linear.upper[j],
                linear.cost[j] * self._has_objective,
                linear.kinds[j],
                f"{self._prefix}rule{j}",
            )
            helpers.columns.append(column)
            self._columns.append(column)
        lower, upper = linear.row_lower, linear.row_upper
        rows = np.arange(linear.own_height, linear.height)
        rows = rows[~left_out[rows] & (np.isfinite(lower[rows]) | np.isfinite(upper[rows]))]
        if len(rows):
            senses, rhs = senses_and_rhs(lower[rows], upper[rows])
            names = [f"{self._prefix}data{row}" for row in rows]
            helpers.rows = add_rows(
                model, self._columns, linear.matrix.take(rows), senses.tolist(), rhs, names
            )
            self._rows.update(zip(rows.tolist(), helpers.rows, strict=True))
        self._first_added = len(rows)

    def _add_column(self, name: str, lower: float, entries: gp.Column, cost: float = 0.0) -> None:
        column = self._model.addVar(lb=lower, obj=cost, name=self._prefix + name, column=entries)
        self._helpers.columns.append(column)
        self._columns.append(column)

    def _row(self, position: int) -> gp.Constr:
        added = position - self._linear.height
        return self._rows[position] if added < 0 else self._helpers.rows[self._first_added + added]

    def add_columns(self, lower: Floats, rows: Ints, values: Floats) -> None:
        for bound, row, value in zip(lower.tolist(), rows.tolist(), values.tolist(), strict=True):
            entries = gp.Column([value], [self._row(row)]) if row >= 0 and value else gp.Column()
            self._add_column(f"dual{len(self._columns)}", bound, entries)
        self._model.update()
        self.width = len(self._columns)

    def add_rows(self, matrix: Sparse, rhs: Floats) -> None:
        names = [f"{self._prefix}row{self._rows_added + k}" for k in range(len(rhs))]
        self._rows_added += len(rhs)
        self._helpers.rows += add_rows(self._model, self._columns, matrix, ["<"] * len(rhs), rhs, names)

    def remove_rows(self, positions: Ints) -> None:
        self._model.update()
        rows, gone = self._helpers.rows, set((positions + self._first_added).tolist())
        remove(self._model, [rows[position] for position in gone], ["getConstrs"])
        self._helpers.rows = [row for position, row in enumerate(rows) if position not in gone]

    def drop_objective(self) -> None:
        self._has_objective = False
        self._model.discardMultiobjEnvs()
        self._model.NumObj = 0
        self._model.update()
        self._model.setObjective(0.0)
        for name in ("Cutoff", "BestObjStop", "BestBdStop"):
            self._model.setParam(name, self._model.getParamInfo(name)[-1])
        self._model.Params.PoolSearchMode = 0

    def relax(self, relaxed: LinearModel) -> None:
        self._linear, columns = relaxed, self._model.getVars()
        for name, values in (
            ("VType", list(relaxed.kinds)),
            ("LB", relaxed.lower.tolist()),
            ("UB", relaxed.upper.tolist()),
        ):
            self._model.setAttr(name, columns, values[: len(columns)])

    def set_gap(self, gap: float) -> None:
        self._helpers.set_parameter(self._model, "MIPGap", gap)

    def obstacle_to_rescaling(self) -> str | None:
        return "PoolSearchMode" if self.seeks_worse_solutions and not self._is_copy else None

    def rescale(self, scaled: LinearModel, units: Units) -> None:
        model, helpers = self._model, self._helpers
        helpers.set_parameter(model, "OutputFlag", 0)
        helpers.warm_start = warm_start(model, not (helpers.rows or helpers.columns)) or helpers.warm_start
        helpers.remove_from(model)
        self._own, self._linear, self._units = self._linear, scaled, units
        rescale_parameters(model, helpers, units)
        if not helpers.is_rescaled:
            self._rescaling = Rescaling(model, helpers, units)

    def _undo_rescaling(self) -> None:
        rescaling, self._rescaling, self._linear = self._rescaling, None, self._own
        if rescaling is not None:
            rescaling.undo()

    def scale_back(self, x: Floats | None, status: Status) -> Floats | None:
        """Going back is an edit, which discards the solution. So Gurobi is led to it once more."""
        model, units = self._model, self._units
        if self._is_copy or units is None:
            return x
        self._scaled_duals, seconds = self.duals(), model.Runtime
        has_basis = self._scaled_duals is not None and x is not None and hasattr(model.getVars()[0], "VBasis")
        basis = [(name, model.getAttr(name)) for name in ("VBasis", "CBasis")] if has_basis else []
        self._undo_rescaling()
        self._shows_log, self._start, self._last_point = False, None, None
        self._helpers.set_parameter(model, "OutputFlag", 0)
        if x is None:
            if status == Status.infeasible and self._run_again(1 + 2 * seconds).status != status:
                forget_solution(model)
            return None
        for name, value in _LENIENT.items():
            self._helpers.set_parameter(model, name, value)
        if basis:  # which keeps the duals
            for name, values in basis:
                model.setAttr(name, model.getVars() if name == "VBasis" else model.getConstrs(), values)
            if (found := self._arrive_at(x, units, 1 + 2 * seconds)) is not None:
                return found
        self._helpers.set_parameter(model, "SolutionLimit", GRB.MAXINT if status == Status.optimal else 1)
        for left_out, presolve in product((self._left_out, np.ones_like(self._left_out)), (1, 0)):
            self._helpers.set_parameter(model, "Presolve", presolve)
            self._pin(x, left_out, units)
            if (found := self._arrive_at(x, units, GRB.INFINITY)) is not None:
                return found
        forget_solution(model)
        warn(
            "Gurobi could not be led to the solution in your units, so the model shows none. Use the Result."
        )
        return x

    def _pin(self, x: Floats, left_out: Bools, units: Units) -> None:
        self.load(left_out, len(x))
        if not self._linear.extras:  # Pi and RC would be those of the pins, and a MIP has none
            self._add_column("no_duals", 0.0, gp.Column())
            self._columns[-1].VType = GRB.BINARY
        matrix, lower, upper = self._linear.pins(np.arange(len(x)), x, units)
        senses, rhs = senses_and_rhs(lower, upper)
        names = [f"{self._prefix}pin{k}" for k in range(len(rhs))]
        self._helpers.rows += add_rows(self._model, self._columns, matrix, senses.tolist(), rhs, names)

    def _arrive_at(self, x: Floats, units: Units, seconds: float) -> Floats | None:
        """If a run ends at `x`, the point to report: Gurobi's, unless that differs by more than rounding."""
        if (found := self._run_again(seconds).x) is None:
            return None
        ranges = [column for column, *_ in self._linear.range_columns]
        distance = np.delete(np.abs(found - x) / (units.columns + np.abs(x)), ranges).max(initial=0.0)
        self._last_point = found if distance < _SAME else x if distance < _CLOSE else None
        return self._last_point

    def _run_again(self, seconds: float) -> Outcome:
        self._helpers.set_parameter(self._model, "TimeLimit", seconds)
        try:
            with reworded_errors(self._model):
                self._model.optimize()
        except SizeLimitError as error:
            return Outcome.failure(str(error))
        return self.outcome()

    def stop_at_root(self, gap: float) -> None:
        parameters = self._model.Params
        parameters.NodeLimit, parameters.PoolSearchMode, parameters.MIPGap = 1, 0, max(gap, parameters.MIPGap)

    def expect_row_generation(self) -> None:
        """The parameters are the user's."""

    def expect_long_rows(self) -> None:
        """The parameters are the user's."""

    def expect_degeneracy(self) -> None:
        """The parameters are the user's."""

    def watch(self, nodes: int, test: Callable[[Floats, float], object]) -> None:
        """The lazy callback sees every solution."""

    def show_own_log(self, shown: bool) -> None:
        self._shows_log = shown

    def callback(self, control: Control, lazy: LazyRows | None) -> Callback:
        """Make the model ready for a solve with the returned callback."""
        model = self._model
        model.update()
        set_warm_start(model, self._warm_start)
        self._warm_start = []
        # The user's callback may add lazy rows too, and has to work the same under every method.
        if model.IsMIP and (lazy is not None or control.user_callback is not None):
            self._helpers.set_parameter(model, "LazyConstraints", 1)
        if is_logged := self._shows_log and not self._refuses_lazy and self.log is not SILENT:
            self._helpers.set_parameter(model, "LogToConsole", int(self.log.console))
            self._helpers.set_parameter(model, "LogFile", self.log.file)
        self._helpers.set_parameter(model, "OutputFlag", int(is_logged))
        return Callback(self._point, control, lazy, self._start, self._helpers.original_parameters)

    def solve(self, seconds: float, control: Control, lazy: LazyRows | None) -> Outcome:
        model = self._model
        if self.time_limit < GRB.INFINITY or seconds < GRB.INFINITY:
            self._helpers.set_parameter(model, "TimeLimit", seconds)
        if control.hears_ctrl_c:
            self._helpers.set_parameter(model, _LEAVE_CTRL_C, 1)
        with reworded_errors(model):
            try:
                self.callback(control, None if self._refuses_lazy else lazy).optimize(model)
            finally:
                self._helpers.set_parameter(model, "OutputFlag", 0)
        if isinstance(control.error, LazyRowsRefused):  # the loop's own rounds of cuts take over
            self._refuses_lazy, control.error, spent = True, None, model.Runtime
            self._helpers.set_parameter(model, "SolFiles", "")
            forget_solution(model)
            return self.solve(max(seconds - spent, 0.0), control, lazy)
        control.raise_error()
        if model.Status == GRB.INTERRUPTED:
            control.interrupted = True
        if model.Status == GRB.INF_OR_UNBD and model.Params.DualReductions:
            # Usually it is infeasible, and finding that out here spares the search for rays.
            self._helpers.set_parameter(model, "DualReductions", 0)
            return self.solve(max(seconds - model.Runtime, 0.0), control, lazy)
        return self.outcome()

    def outcome(self) -> Outcome:
        self._helpers.set_parameter(self._model, "OutputFlag", 0)
        outcome = read_outcome(self._model, self._point, self._linear.is_discrete)
        self._last_point, self.steps = outcome.x, int(getattr(self._model, "IterCount", 0))
        return outcome

    def other_solutions(self) -> list[tuple[Floats, float]]:
        return read_pool(self._model, self._point)

    def given_start(self) -> Floats | None:
        return None

    def start_from(self, x: Floats) -> None:
        """Through the callback, since the Start attributes are the user's."""
        self._start = x

    def duals(self) -> tuple[Floats, Floats] | None:
        if self._units is not None and not self._helpers.is_rescaled:
            return self._scaled_duals
        try:
            present = self._model.getAttr("Pi", list(self._rows.values()))
            added = self._model.getAttr("Pi", self._helpers.rows[self._first_added :])
        except gp.GurobiError:
            return None
        user = np.zeros(self._linear.height)
        user[list(self._rows)] = present
        return user, np.array(added, dtype=float)

    def reduced_costs(self) -> Floats | None:
        try:
            return np.array(self._model.getAttr("RC", self._point), dtype=float)
        except gp.GurobiError:
            return None

    def try_harder(self) -> bool:
        if self._hardness == len(_HARDER):
            return False
        for name, value in _HARDER[self._hardness].items():
            tighter = min(value, getattr(self._model.Params, name)) if name.endswith("Tol") else value
            self._helpers.set_parameter(self._model, name, tighter)
        self._hardness += 1
        forget_solution(self._model)
        return True

    def finish(self, shown: Shown | None, keep_status: bool) -> None:
        model, last = self._model, self._last_point
        try:
            if self._rescaling is not None and not self._is_copy:
                self._undo_rescaling()
            model.update()
            is_shown = shown is not None and last is not None and np.array_equal(shown.x, last)
            if not keep_status or (model.SolCount and not is_shown):
                forget_solution(model)
                return
            if self._result_file:
                write_result(model, self._result_file)
            is_unwritten = not self._linear.is_discrete or self._units is not None
            if self._solution_files and is_shown and is_unwritten and has_branched(model):
                write_result(model, f"{self._solution_files}_0.sol")
        finally:
            self._helpers.restore_parameters(model)
