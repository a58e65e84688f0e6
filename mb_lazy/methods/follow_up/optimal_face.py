"""All optima of the LP that a solve ended with: a row or a bound that has a price is tight in every one of them.

Holding those tight leaves a much smaller LP in which to look for the optimum that is cheapest at the nominal data.
"""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import scipy.sparse

from ...core.arrays import Bools, Floats, Ints, Sparse, owners
from ...solvers import private_program
from ...solvers.interface import Control, Workspace
from ...statements.problem import Problem
from ..job import Job

_PRICED = 1e-7  # the solvers' own tolerance for duals
_FEW_ROWS = 20_000  # up to here the simplex method is the quicker


@dataclass(frozen=True, eq=False)
class Face:
    """The columns start with those of a point. `cost` is to minimise, and `prices` go with that."""

    matrix: Any
    limits: Floats  # the lower and the upper, by row
    bounds: Floats  # likewise, by column
    cost: Floats
    prices: Floats

    def cheapest_without(self, column: int, seconds: float, control: Control) -> Floats | None:
        """An optimum at which the cost of all other columns is least."""
        cost = np.where(np.arange(len(self.cost)) == column, 0.0, self.cost)
        bounds = _held(self.bounds, self.cost - self.matrix.T @ self.prices)
        method = "simplex" if len(self.prices) <= _FEW_ROWS else "ipm"
        program = private_program(self.matrix, cost, bounds[0], bounds[1], solver=method)
        program.set_limits(*_held(self.limits, self.prices))
        return program.solve(seconds, control).x


def _held(ends: Floats, prices: Floats) -> Floats:
    lower, upper = ends
    at_lower, at_upper = (prices > _PRICED) & np.isfinite(lower), (prices < -_PRICED) & np.isfinite(upper)
    return np.array([np.where(at_upper, upper, lower), np.where(at_lower, lower, upper)])


class Recorder:
    """Stands in for a job's workspace, and notes what is added to it."""

    def __init__(self, workspace: Workspace, problem: Problem) -> None:
        self._workspace, self._problem = workspace, problem

    @classmethod
    def put_into(cls, job: Job) -> "Recorder | None":
        """Only for an LP on HiGHS, in its own units, since the face is solved there too."""
        problem = job.problem
        if job.workspace.solver != "highs" or problem.model.is_discrete or problem.units is not None:
            return None
        job.workspace = cast(Workspace, recorder := cls(job.workspace, problem))
        return recorder

    def __getattr__(self, name: str) -> Any:
        return getattr(self._workspace, name)

    def load(self, left_out: Bools, point_width: int) -> None:
        self._workspace.load(left_out, point_width)
        model = self._problem.model.without_limits(left_out)
        self._entries = [(owners(model.matrix.ptr), model.matrix.columns, model.matrix.values)]
        self._limits = np.array([model.row_lower, model.row_upper])
        self._lower = np.append(model.lower, np.full(point_width - model.width, -np.inf))
        self._rows = np.arange(model.height)  # those that are still there, among all that ever were

    def add_columns(self, lower: Floats, rows: Ints, values: Floats) -> None:
        self._workspace.add_columns(lower, rows, values)
        entered = np.flatnonzero(rows >= 0)
        self._entries.append((self._rows[rows[entered]], len(self._lower) + entered, values[entered]))
        self._lower = np.append(self._lower, lower)

    def add_rows(self, matrix: Sparse, rhs: Floats) -> None:
        self._workspace.add_rows(matrix, rhs)
        first = self._limits.shape[1]
        self._entries.append((first + owners(matrix.ptr), matrix.columns, matrix.values))
        self._limits = np.hstack([self._limits, [np.full(len(rhs), -np.inf), rhs]])
        self._rows = np.append(self._rows, first + np.arange(len(rhs)))

    def remove_rows(self, positions: Ints) -> None:
        self._workspace.remove_rows(positions)
        self._rows = np.delete(self._rows, self._problem.model.height + positions)

    def face(self) -> Face | None:
        """After an optimal solve."""
        problem, width, duals = self._problem, len(self._lower), self._workspace.duals()
        if duals is None:
            return None
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = scipy.sparse.csr_array((values, (rows, columns)), (self._limits.shape[1], width))[self._rows]
        upper = np.pad(problem.model.upper, (0, width - problem.model.width), constant_values=np.inf)
        cost, prices = (
            np.pad(problem.cost, (0, width - len(problem.cost))),
            problem.model.sense * np.concatenate(duals),
        )
        return Face(matrix, self._limits[:, self._rows], np.array([self._lower, upper]), cost, prices)
