"""Nominal models from arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core.linear import LinearModel
from ..core.matrices import linear_model
from ..solvers import host_for, new_model

Solver = Literal["gurobi", "highs"]


@dataclass(frozen=True, eq=False, repr=False)
class Built:
    """An ordinary solver model, with the variables and rows that a protection will want."""

    model: Any
    x: list[Any]
    rows: list[Any]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with {len(self.x):,} variables in x and {len(self.rows):,} rows>"


def from_matrices(
    c: ArrayLike,
    A: Any,
    b: ArrayLike,
    *,
    sense: str | Sequence[str] = "<=",
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    integer: ArrayLike = False,
    maximize: bool = False,
    names: Sequence[str] | None = None,
    row_names: Sequence[str] | None = None,
    solver: Solver = "gurobi",
    env: Any = None,
) -> Built:
    """Optimise `c @ x` subject to `A @ x (sense) b`, with `A` dense or sparse.

    `env` is a `gurobipy.Env`. Without one the model is silent.
    """
    return build(linear_model(c, A, b, sense, lower, upper, integer, maximize, names, row_names), solver, env)


def build(linear: LinearModel, solver: str, env: Any) -> Built:
    model = new_model(linear, solver, env)
    host = host_for(model)
    return Built(model, host.objects("variable"), host.objects("row"))
