"""Putting a Gurobi model into other units for one solve, and back exactly as it was."""

from typing import Any

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from ...core.arrays import Floats
from ...core.linear import INFINITE, Units
from .attributes import mip_starts, set_mip_starts
from .helpers import Helpers

_IN_THE_OBJECTIVES_UNITS = ("Cutoff", "BestObjStop", "BestBdStop", "MIPGapAbs")


def rescale_parameters(model: gp.Model, helpers: Helpers, units: Units) -> None:
    for name in _IN_THE_OBJECTIVES_UNITS:
        if (value := getattr(model.Params, name)) != model.getParamInfo(name)[-1]:
            helpers.set_parameter(model, name, value / units.objective)


class Rescaling:
    """Rescales `model`, which must hold no helpers, until `undo`."""

    def __init__(self, model: gp.Model, helpers: Helpers, units: Units) -> None:
        self._model, self._helpers, self._units = model, helpers, units
        rows, columns = model.getConstrs(), model.getVars()
        by_row, by_column = units.rows[: len(rows)], units.columns[: len(columns)]
        self._saved: list[tuple[str, list[Any], list[float]]] = []
        self._offset, self._starts = model.ObjCon, mip_starts(model) if (by_column != 1).any() else []
        helpers.is_rescaled = True
        self._shape = len(rows), len(columns)
        self._entries = _multiply(model, 1 / by_row, by_column)
        for name, bearers, factors in (
            ("RHS", rows, 1 / by_row),
            ("LB", columns, 1 / by_column),
            ("UB", columns, 1 / by_column),
            ("Obj", columns, by_column / units.objective),
        ):
            changed: list[Any] = [bearers[k] for k in np.flatnonzero(factors != 1)]
            if changed:
                self._saved.append((name, changed, values := model.getAttr(name, changed)))
                model.setAttr(name, changed, _times(values, factors[factors != 1]))
        if units.objective != 1:
            model.ObjCon = self._offset / units.objective
        model.update()
        set_mip_starts(model, [_times(start, 1 / by_column) for start in self._starts])

    def undo(self) -> None:
        """Helpers stay valid, and those that belong to a point return to the user's units too."""
        model, helpers, units, (height, width) = self._model, self._helpers, self._units, self._shape
        model.update()
        by_row, by_column = np.ones(model.NumConstrs), np.ones(model.NumVars)
        by_row[:height] = units.rows[:height]
        known = min(len(units.columns), model.NumVars)
        by_column[:known] = units.columns[:known]
        _multiply(model, by_row, 1 / by_column)
        for row, column, value in self._entries:  # also those that were too small for Gurobi to keep
            model.chgCoeff(row, column, value)
        hidden = {(id(column), name) for column, name, _ in helpers.hidden_bounds()}
        helpers.original_bounds = [
            (column, name, value * by_column[column.index]) for column, name, value in helpers.original_bounds
        ]
        for name, bearers, values in self._saved:
            for bearer, value in zip(bearers, values, strict=True):
                if (id(bearer), name) not in hidden:
                    bearer.setAttr(name, value)
        if units.objective != 1:
            model.ObjCon = self._offset
        for name in helpers.original_parameters.keys() & _IN_THE_OBJECTIVES_UNITS:
            helpers.set_parameter(model, name, helpers.original_parameters[name])
        helpers.is_rescaled = False
        model.update()
        set_mip_starts(model, [start + [GRB.UNDEFINED] * (model.NumVars - width) for start in self._starts])


def _times(values: list[float], factors: Floats) -> list[float]:
    """What stands for infinite or undefined stays."""
    array = np.array(values)
    return list((array * np.where(np.abs(array) < INFINITE, factors, 1.0)).tolist())


def _multiply(model: gp.Model, by_row: Floats, by_column: Floats) -> list[tuple[gp.Constr, gp.Var, float]]:
    """Returns the coefficients that changed, as they were."""
    if not (model.NumConstrs and model.NumVars):
        return []
    rows, columns, matrix = model.getConstrs(), model.getVars(), model.getA().tocoo()
    factors = by_row[matrix.row] * by_column[matrix.col]
    changed = (values[factors != 1].tolist() for values in (matrix.row, matrix.col, matrix.data, factors))
    before = []
    for i, j, value, factor in zip(*changed, strict=True):
        model.chgCoeff(rows[i], columns[j], value * factor)
        before.append((rows[i], columns[j], value))
    return before
