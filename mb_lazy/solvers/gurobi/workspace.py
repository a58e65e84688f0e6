"""Solving inside a gurobipy model, so that `x.X` and `model.ObjVal` give the robust answer."""

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from ...core.arrays import Bools, Floats, Ints, Sparse
from ...core.linear import INFINITE, LinearModel
from ...core.results import Status
from ..interface import Control, LazyRows, Outcome, finite
from .build import add_rows, reworded_errors, senses_and_rhs
from .callback import Callback
from .helpers import PREFIX, Helpers

_STATUS = {
    GRB.OPTIMAL: Status.optimal,
    GRB.INFEASIBLE: Status.infeasible,
    GRB.INF_OR_UNBD: Status.unbounded,
    GRB.UNBOUNDED: Status.unbounded,
    GRB.CUTOFF: Status.cutoff,
    GRB.ITERATION_LIMIT: Status.iteration_limit,
    GRB.NODE_LIMIT: Status.node_limit,
    GRB.TIME_LIMIT: Status.time_limit,
    GRB.SOLUTION_LIMIT: Status.solution_limit,
    GRB.INTERRUPTED: Status.interrupted,
    GRB.USER_OBJ_LIMIT: Status.objective_limit,
    GRB.WORK_LIMIT: Status.work_limit,
    GRB.MEM_LIMIT: Status.memory_limit,
}
_HARDER: tuple[dict[str, float], ...] = (
    {"FeasibilityTol": 1e-8, "NumericFocus": 2},
    {"FeasibilityTol": 1e-9, "IntFeasTol": 1e-9, "NumericFocus": 3, "ScaleFlag": 0},
)


class GurobiWorkspace:
    solver = "gurobi"
    owns_model = False

    def __init__(self, model: gp.Model, linear: LinearModel, helpers: Helpers, prefix: str = PREFIX) -> None:
        self._model, self._linear, self._helpers, self._prefix = model, linear, helpers, prefix
        self.tolerance: float = model.Params.FeasibilityTol
        self.time_limit: float = model.Params.TimeLimit
        self.threads: int = max(model.Params.Threads, 0)
        self.width, self._has_objective = 0, True
        self._rows: dict[int, gp.Constr] = {}  # by position in `linear`
        self._first_added = 0  # among the helpers' rows
        self._columns: list[gp.Var] = []
        self._point: list[gp.Var] = []
        self._rows_added = self._hardness = 0
        self._last_point: Floats | None = None

    def load(self, left_out: Bools, point_width: int) -> None:
        model, linear = self._model, self._linear
        self._helpers.remove_from(model)
        if model.IsMIP:
            model.reset()  # or an earlier optimum comes back without passing through the callback
        self._rows, self._columns = dict(enumerate(model.getConstrs())), model.getVars()
        self._extend(left_out)
        left_out = left_out & (np.arange(linear.height) < linear.own_height)
        if point_width > linear.width:
            self._add_column(
                "objective_deviation", -GRB.INFINITY, gp.Column(), linear.sense * self._has_objective
            )
        self._point = list(self._columns)
        # A slack that costs nothing switches a row off, and leaves its numbers for the user to read and edit.
        ranged = np.isfinite(linear.row_lower) & np.isfinite(linear.row_upper)
        if len(
            rows := np.flatnonzero(
                left_out & ~ranged & ~(np.isinf(linear.row_lower) & np.isinf(linear.row_upper))
            )
        ):
            signs = np.where(np.isinf(linear.row_lower[rows]), -1.0, 1.0)
            self._add_column(
                "slack", 0.0, gp.Column(signs.tolist(), [self._rows[row] for row in rows.tolist()])
            )
        for row in np.flatnonzero(left_out & ranged).tolist():
            self._add_column(f"slack{row}", -GRB.INFINITY, gp.Column([1.0], [self._rows[row]]))
        model.update()
        self.width = len(self._columns)

    def _extend(self, left_out: Bools) -> None:
        """Add what named data has added to `linear`."""
        model, linear, helpers = self._model, self._linear, self._helpers
        helpers.free_bounds(model, [self._columns[j] for j in linear.freed])
        for column in range(linear.own_width, linear.width):
            self._add_column(f"rule{column}", linear.lower[column], gp.Column())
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

    def add_columns(self, lower: Floats, rows: Ints, values: Floats) -> None:
        for bound, row, value in zip(lower.tolist(), rows.tolist(), values.tolist(), strict=True):
            entries = gp.Column([value], [self._rows[row]]) if row >= 0 and value else gp.Column()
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
        self._model.remove([rows[position] for position in gone])
        self._helpers.rows = [row for position, row in enumerate(rows) if position not in gone]

    def drop_objective(self) -> None:
        self._has_objective = False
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

    def expect_row_generation(self) -> None:
        """The parameters are the user's."""

    def callback(self, control: Control, lazy: LazyRows | None) -> Callback:
        """Make the model ready for a solve with the returned callback."""
        self._model.update()
        # The user's callback may add lazy rows too, and has to work the same under every method.
        if self._model.IsMIP and (lazy is not None or control.user_callback is not None):
            self._helpers.set_parameter(self._model, "LazyConstraints", 1)
        return Callback(self._point, control, lazy)

    def solve(self, seconds: float, control: Control, lazy: LazyRows | None) -> Outcome:
        model, callback = self._model, self.callback(control, lazy)
        if self.time_limit < GRB.INFINITY or seconds < GRB.INFINITY:
            self._helpers.set_parameter(model, "TimeLimit", seconds)
        with reworded_errors(model):
            if (wheres := callback.wheres()) is None:
                model.optimize(callback)
            elif wheres and model.IsMIP:
                model.optimize(callback, wheres=wheres)
            else:
                model.optimize()
        control.raise_error()
        if model.Status == GRB.INF_OR_UNBD and model.Params.DualReductions:
            # Usually it is infeasible, and finding that out here spares the search for rays.
            self._helpers.set_parameter(model, "DualReductions", 0)
            return self.solve(max(seconds - model.Runtime, 0.0), control, lazy)
        return self.outcome()

    def outcome(self) -> Outcome:
        model = self._model
        status = _STATUS.get(model.Status, Status.numeric)
        bound = finite(getattr(model, "ObjBound", None)) if model.IsMIP else None
        # A stopped simplex or barrier run shows a point that need not satisfy even the certain rows.
        usable = status == Status.optimal or (self._linear.is_discrete and status != Status.unbounded)
        self._last_point = None
        if not (model.SolCount and usable):
            return Outcome(status, bound=bound)
        x = np.array(model.getAttr("X", self._point), dtype=float)
        if not _is_finite(x):  # with lazy constraints, Gurobi 13 calls a point at infinity optimal
            ran_off = Status.numeric if abs(model.ObjVal) < INFINITE else Status.unbounded
            return Outcome(ran_off if status == Status.optimal else status)
        self._last_point = x
        if bound is None and status == Status.optimal:
            bound = model.ObjVal if model.IsMIP else finite(getattr(model, "ObjBound", None)) or model.ObjVal
        return Outcome(status, self._last_point, model.ObjVal, bound)

    def other_solutions(self) -> list[tuple[Floats, float]]:
        model, found = self._model, []
        if model.IsMIP and model.SolCount > 1:
            silence = model.Params.OutputFlag
            model.Params.OutputFlag = 0  # or each change of SolutionNumber is logged
            shown = model.Params.SolutionNumber
            for number in range(1, model.SolCount):
                model.Params.SolutionNumber = number
                found.append((np.array(model.getAttr("PoolNX", self._point)), model.PoolNObjVal))
            model.Params.SolutionNumber = shown
            if silence:
                model.Params.OutputFlag = silence
        return [(x, objective) for x, objective in found if _is_finite(x)]

    def start_from(self, x: Floats) -> None:
        """Gurobi carries solutions over by itself, and the Start attributes are the user's."""

    def duals(self) -> tuple[Floats, Floats] | None:
        try:
            present = self._model.getAttr("Pi", list(self._rows.values()))
            added = self._model.getAttr("Pi", self._helpers.rows[self._first_added :])
        except gp.GurobiError:
            return None
        user = np.zeros(self._linear.height)
        user[list(self._rows)] = present
        return user, np.array(added, dtype=float)

    def try_harder(self) -> bool:
        if self._hardness == len(_HARDER):
            return False
        for name, value in _HARDER[self._hardness].items():
            tighter = min(value, getattr(self._model.Params, name)) if name.endswith("Tol") else value
            self._helpers.set_parameter(self._model, name, tighter)
        self._hardness += 1
        self._model.reset()
        return True

    def finish(self, x: Floats | None, keep_status: bool) -> None:
        self._helpers.restore_parameters(self._model)
        self._model.update()
        shows_x = x is not None and self._last_point is not None and np.array_equal(x, self._last_point)
        if not keep_status or (self._model.SolCount and not shows_x):
            self._model.reset()


def _is_finite(x: Floats) -> bool:
    return bool((np.abs(x) < INFINITE).all())
