"""A feasibility test in the user's own model, for a callback that cannot run on a copy."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import gurobipy as gp
import numpy as np

from ...core.linear import LinearModel
from .parameters import parameters_kept

_OF_THE_OBJECTIVE = ("Cutoff", "BestObjStop", "BestBdStop", "PoolSearchMode", "ResultFile", "SolFiles")


def freed_rows(model: gp.Model, linear: LinearModel) -> list[gp.Constr]:
    """Those that have no limit in `linear`. The model must hold no helpers."""
    rows, is_free = model.getConstrs(), np.isinf(linear.row_lower) & np.isinf(linear.row_upper)
    return [rows[row] for row in np.flatnonzero(is_free[: len(rows)])]


@contextmanager
def loosened(model: gp.Model, linear: LinearModel) -> Iterator[None]:
    """For a block, without its linear costs and the rows that `linear` has freed. It must hold no helpers."""
    rows = freed_rows(model, linear)
    priced = [] if model.IsMultiObj else [column for column in model.getVars() if column.Obj]
    changes: list[tuple[str, Any, Any]] = [("Sense", rows, "<"), ("RHS", rows, np.inf), ("Obj", priced, 0.0)]
    before = [(name, bearers, model.getAttr(name, bearers)) for name, bearers, _ in changes if bearers]
    with parameters_kept(model, *_OF_THE_OBJECTIVE):
        try:
            for name in _OF_THE_OBJECTIVE:
                model.setParam(name, model.getParamInfo(name)[-1])
            for name, bearers, value in changes:
                model.setAttr(name, bearers, [value] * len(bearers))
            model.update()
            yield
        finally:
            for name, bearers, values in before:
                model.setAttr(name, bearers, values)
            model.update()
