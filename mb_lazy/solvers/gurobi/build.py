"""Gurobi environments and models made by mb_lazy."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from ...core.arrays import Floats, Sparse
from ...core.errors import LicenceError, SolverError
from ...core.linear import LinearModel
from ..connection import current_connection
from ..interface import SizeLimitError


@contextmanager
def reworded_errors(model: gp.Model | None = None) -> Iterator[None]:
    try:
        yield
    except gp.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED and model is not None:
            raise SizeLimitError(
                f"Gurobi was given {model.NumConstrs:,} rows and {model.NumVars:,} columns"
            ) from None
        if error.errno == GRB.Error.NO_LICENSE:
            raise LicenceError(
                f"Gurobi has no valid licence ({error}). Upgrade gurobipy, install a licence, "
                "or use HiGHS, which needs none (solver='highs', --solver highs)."
            ) from None
        raise SolverError(f"Gurobi failed with error {error.errno}: {error}") from error


def open_env(**parameters: str | float) -> gp.Env:
    """Starts silently, so that no connection parameter is logged, and then takes `parameters`."""
    connection = current_connection()
    try:
        with reworded_errors():
            env = gp.Env(params={"OutputFlag": 0} | connection)
    except SolverError as error:
        failure = type(error)(connection.censor(str(error)))
    else:
        for name, value in parameters.items():
            env.setParam(name, value)
        return env
    raise failure  # out here it has no link to Gurobi's own error, which may quote a secret


def add_rows(
    model: gp.Model, columns: list[gp.Var], matrix: Sparse, senses: list[str], rhs: Floats, names: list[str]
) -> list[gp.Constr]:
    """Row by row, which beats addMConstr at the sizes that rounds of cuts have."""
    return [
        model.addLConstr(expression, sense, bound, name)
        for expression, sense, bound, name in zip(
            expressions(columns, matrix), senses, rhs.tolist(), names, strict=True
        )
    ]


def expressions(columns: list[gp.Var], matrix: Sparse) -> Iterator[gp.LinExpr]:
    ptr, values = matrix.ptr.tolist(), matrix.values.tolist()
    variables = [columns[j] for j in matrix.columns.tolist()]
    for start, end in pairwise(ptr):
        yield gp.LinExpr(values[start:end], variables[start:end])


def senses_and_rhs(lower: Floats, upper: Floats) -> tuple[np.ndarray, Floats]:
    """A range comes out as an equality at its upper end."""
    senses = np.where(np.isinf(lower), "<", np.where(np.isinf(upper), ">", "="))
    return senses, np.where(senses == ">", lower, upper)


def to_gurobi(linear: LinearModel, env: gp.Env | None = None) -> gp.Model:
    model = gp.Model(env=env or open_env())
    columns = model.addMVar(
        linear.width, linear.lower, linear.upper, linear.cost, np.array(list(linear.kinds))
    ).tolist()
    model.ObjCon, model.ModelSense = linear.offset, int(linear.sense)
    lower, upper = linear.row_lower, linear.row_upper
    senses, rhs = senses_and_rhs(lower, upper)
    rows = add_rows(model, columns, linear.matrix, senses.tolist(), rhs, linear.row_names)
    for row in np.flatnonzero((senses == "=") & (lower < upper)):
        span = gp.Column([1.0], [rows[row]])
        model.addVar(ub=upper[row] - lower[row], name=f"Rg{linear.row_names[row]}", column=span)
    model.setAttr("VarName", columns, linear.names)
    model.update()
    return model
