"""The attributes that Gurobi drops when a model is copied, grows or shrinks."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

import gurobipy as gp
from gurobipy import GRB

from .parameters import parameters_kept

# By the method that lists their bearers, and with their defaults.
_HINTS: dict[str, dict[str, float]] = {
    "getConstrs": {"Lazy": 0, "IISConstrForce": -1},
    "getVars": {
        "BranchPriority": 0,
        "VarHintVal": GRB.UNDEFINED,
        "VarHintPri": 0,
        "Partition": -1,
        "PoolIgnore": 0,
        "IISLBForce": -1,
        "IISUBForce": -1,
    },
    "getQConstrs": {"IISQConstrForce": -1},
    "getGenConstrs": {"IISGenConstrForce": -1},
    "getSOSs": {"IISSOSForce": -1},
    "getNLConstrs": {"IISNLConstrForce": -1},
}
# An LP's start, with a value that suits a helper.
_WARM_START = {
    "VBasis": ("getVars", GRB.NONBASIC_LOWER),
    "CBasis": ("getConstrs", GRB.BASIC),
    "PStart": ("getVars", 0.0),
    "DStart": ("getConstrs", 0.0),
}


class Attribute(NamedTuple):
    name: str
    lister: str
    bearers: list[Any]
    values: list[Any]


def hints(model: gp.Model, listers: Iterable[str] = _HINTS) -> list[Attribute]:
    """Those that are in use."""
    found = []
    for lister in listers:
        bearers: list[Any] = getattr(model, lister, list)()
        for name, default in _HINTS[lister].items() if bearers else ():
            with suppress(gp.GurobiError, AttributeError):
                if (values := model.getAttr(name, bearers)).count(default) < len(values):
                    found.append(Attribute(name, lister, bearers, values))
    return found


def remove(model: gp.Model, items: list[Any], listers: Iterable[str] = _HINTS) -> None:
    """Removing one row clears the hints of all rows, and likewise for columns."""
    before, gone = hints(model, listers), set(map(id, items))
    model.remove(items)
    model.update()
    for name, _, bearers, values in before:
        left = [k for k, bearer in enumerate(bearers) if id(bearer) not in gone]
        model.setAttr(name, [bearers[k] for k in left], [values[k] for k in left])
    model.update()


def mip_starts(model: gp.Model) -> list[list[float]]:
    if not (model.NumStart and model.NumVars):
        return []
    starts = []
    with parameters_kept(model, "StartNumber"):
        for number in range(model.NumStart):
            model.Params.StartNumber = number
            starts.append(model.getAttr("Start", model.getVars()))
    return starts


def set_mip_starts(model: gp.Model, starts: list[list[float]]) -> None:
    if starts:
        model.NumStart = len(starts)
        model.update()
        with parameters_kept(model, "StartNumber"):
            for number, values in enumerate(starts):
                model.Params.StartNumber = number
                model.setAttr("Start", model.getVars(), values)
                model.update()


def warm_start(model: gp.Model, with_basis: bool) -> list[Attribute]:
    found = []
    for name, (lister, _) in _WARM_START.items() if model.Status == GRB.LOADED else ():
        if (with_basis or not name.endswith("Basis")) and (bearers := getattr(model, lister)()):
            with suppress(gp.GurobiError, AttributeError):
                found.append(Attribute(name, lister, bearers, model.getAttr(name, bearers)))
    return found


def set_warm_start(model: gp.Model, start: list[Attribute]) -> None:
    for name, lister, bearers, values in start:
        given, everything = dict(zip(map(id, bearers), values, strict=True)), getattr(model, lister)()
        model.setAttr(name, everything, [given.get(id(item), _WARM_START[name][1]) for item in everything])
    model.update()


def forget_solution(model: gp.Model) -> None:
    """Any edit does that. `reset()` would also discard the multi-objective and concurrent environments."""
    model.update()
    if model.Status != GRB.LOADED and model.NumVars:
        column = model.getVars()[0]
        column.LB = column.LB
        model.update()
    if model.Status != GRB.LOADED:
        model.reset()
