"""What mb_lazy changes in a Gurobi model for a while: rows, columns, bounds and parameter values."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any

import gurobipy as gp
import numpy as np

from ...core.linear import LinearModel
from .attributes import Attribute, remove
from .parameters import parameters_kept, set_silently, value_of

PREFIX = "mb_lazy."
_NO_BOUND = {"LB": -float("inf"), "UB": float("inf")}


@dataclass
class Helpers:
    columns: list[gp.Var] = field(default_factory=list)
    rows: list[gp.Constr] = field(default_factory=list)
    original_parameters: dict[str, Any] = field(default_factory=dict)
    original_bounds: list[tuple[gp.Var, str, float]] = field(default_factory=list)
    warm_start: list[Attribute] = field(default_factory=list)  # the user's, which adding helpers wipes
    is_rescaled: bool = False  # as then is any copy

    def free_bounds(self, model: gp.Model, columns: list[gp.Var]) -> None:
        for name, value in _NO_BOUND.items() if columns else ():
            self.original_bounds += zip(columns, repeat(name), model.getAttr(name, columns), strict=False)
            model.setAttr(name, columns, [value] * len(columns))

    def hidden_bounds(self) -> list[tuple[gp.Var, str, float]]:
        """The user's bounds that are switched off, less those that the user has set anew."""
        return [
            (column, name, value)
            for column, name, value in self.original_bounds
            if column.index >= 0 and column.getAttr(name) == _NO_BOUND[name]
        ]

    def positions(self) -> tuple[list[int], list[int]]:
        """Of the rows and columns that are still there; the user may have removed some."""
        rows, columns = [row.index for row in self.rows], [column.index for column in self.columns]
        return [i for i in rows if i >= 0], [j for j in columns if j >= 0]

    def remove_from(self, model: gp.Model) -> None:
        model.update()
        present = [helper for helper in (*self.rows, *self.columns) if helper.index >= 0]  # type: ignore[attr-defined]
        for column, name, value in self.hidden_bounds():
            column.setAttr(name, value)
        if present:
            remove(model, present)
        model.update()
        self.rows, self.columns, self.original_bounds = [], [], []

    def set_parameter(self, model: gp.Model, name: str, value: Any) -> None:
        """Does nothing if this version of Gurobi lacks it."""
        if (current := value_of(model, name)) not in (value, None):
            self.original_parameters.setdefault(name, current)
            set_silently(model, name, value)

    def restore_parameters(self, model: gp.Model) -> None:
        """The output, which went off first, comes back last."""
        if "OutputFlag" in self.original_parameters:
            model.setParam("OutputFlag", 0)
        while self.original_parameters:
            set_silently(model, *self.original_parameters.popitem())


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
