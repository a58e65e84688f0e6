"""A user's gurobipy model: reading it, and finding its rows and variables again."""

import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import gurobipy as gp
import numpy as np

from ...core.arrays import Floats, Ints, Sparse
from ...core.errors import InputError, UnsupportedError
from ...core.linear import (
    DISCRETE,
    MULTIPLE_OBJECTIVES,
    OBJECTIVE_TOLERANCES,
    LinearModel,
    to_sparse,
    with_infinities,
)
from ...core.selection import GONE, Axis
from ..interface import Workspace
from ..log import Log
from .attributes import forget_solution, set_warm_start
from .build import reworded_errors
from .copies import GurobiBlueprint, private_copy
from .helpers import PREFIX, Helpers, freed_rows
from .parameters import log_of, parameters_kept, value_of
from .workspace import GurobiWorkspace

# Outlives a handle that was dropped without detach(), so that the next one can clear up after it.
_HELPERS: weakref.WeakKeyDictionary[gp.Model, Helpers] = weakref.WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class _Key:
    """Wrapped, because comparing gurobipy objects builds constraints."""

    item: Any

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Key) and other.item is self.item

    def __hash__(self) -> int:
        return id(self.item)


class GurobiHost:
    def __init__(self, model: gp.Model) -> None:
        if gp.gurobi.version() == (13, 0, 0):
            raise UnsupportedError(
                "gurobipy 13.0.0 can change the coefficients of a solved model when it is read and copied, as "
                "mb_lazy has to do. Install another version, with: pip install --upgrade 'gurobipy!=13.0.0'"
            )
        self._given = model
        self._helpers = _HELPERS.setdefault(model, Helpers())
        with reworded_errors():
            self.restore()
            names = self._values("variable", "VarName") + self._values("row", "ConstrName")
        if any(name.startswith(PREFIX) for name in names):
            raise InputError(
                f"The model holds helper rows or columns named {PREFIX}*, so it was copied or written while "
                "attached. Call detach() before copying or writing it."
            )

    @property
    def _model(self) -> gp.Model:
        try:
            self._given.getAttr("ModelSense")
        except (gp.GurobiError, AttributeError):
            raise InputError(
                "The Gurobi model was disposed of. Finish with mb_lazy before closing it."
            ) from None
        return self._given

    def objects(self, axis: Axis) -> list[Any]:
        everything: list[Any] = self._model.getConstrs() if axis == "row" else self._model.getVars()
        ours = set(map(id, self._helpers.rows if axis == "row" else self._helpers.columns))
        return [item for item in everything if id(item) not in ours] if ours else everything

    def shape(self) -> tuple[int, ...]:
        self._model.update()
        return self._model.NumConstrs, self._model.NumVars, self._model.Fingerprint

    def _values(self, axis: Axis, attribute: str) -> list[Any]:
        """Asking for the whole model's is twice as fast as asking for a list of objects."""
        model = self._model
        values: list[Any] = (
            model.getAttr(attribute) if (model.NumConstrs if axis == "row" else model.NumVars) else []
        )
        for column, name, value in self._helpers.hidden_bounds() if attribute in ("LB", "UB") else ():
            if name == attribute:
                values[column.index] = value
        ours = set(self._helpers.positions()[axis == "variable"])
        return [value for k, value in enumerate(values) if k not in ours] if ours else values

    def _matrix(self) -> Sparse:
        model, (rows, columns) = self._model, self._helpers.positions()
        if not (model.NumConstrs and model.NumVars):
            return Sparse(
                np.zeros(model.NumConstrs - len(rows) + 1, np.int64), np.empty(0, np.int64), np.empty(0)
            )
        matrix = model.getA()
        if rows:
            matrix = matrix[np.delete(np.arange(model.NumConstrs), rows)]
        if columns:
            matrix = matrix[:, np.delete(np.arange(model.NumVars), columns)]
        return to_sparse(matrix)

    def read(self) -> LinearModel:
        self._model.update()
        if not self._model.Params.UpdateMode and len(self._model.getVars()) != self._model.NumVars:
            raise UnsupportedError(
                "Under UpdateMode=0, gurobipy loses track of the variable that it adds for a range, and mixes "
                "up those after it. Leave UpdateMode at 1, or write each range as two rows."
            )
        sense = np.frombuffer("".join(self._values("row", "Sense")).encode(), "S1")
        rhs = with_infinities(self._values("row", "RHS"))
        return LinearModel(
            matrix=self._matrix(),
            row_lower=np.where(sense == b"<", -np.inf, rhs),
            row_upper=np.where(sense == b">", np.inf, rhs),
            lower=with_infinities(self._values("variable", "LB")),
            upper=with_infinities(self._values("variable", "UB")),
            cost=np.array(self._values("variable", "Obj"), dtype=float),
            kinds="".join(self._values("variable", "VType")),
            row_names=self._values("row", "ConstrName"),
            names=self._values("variable", "VarName"),
            offset=self._model.ObjCon,
            maximize=self._model.ModelSense < 0,
            extras=_extras(self._model),
        ).with_ranges_folded()

    def keys(self, axis: Axis, thing: object) -> list[Any] | None:
        if isinstance(thing, gp.Constr if axis == "row" else gp.Var):
            return [_Key(thing)]
        if isinstance(thing, gp.MConstr if axis == "row" else gp.MVar):
            return [_Key(item) for item in _flat(thing.tolist())]
        if isinstance(thing, gp.QConstr | gp.MQConstr | gp.GenConstr | gp.SOS):
            raise UnsupportedError(
                f"A {type(thing).__name__} cannot be protected: only linear rows can. Move its uncertain "
                "terms into a linear row with a variable of their own, and protect that row."
            )
        return None

    def locate(self, axis: Axis, keys: list[Any], model: LinearModel) -> Ints:
        items = [key.item for key in keys]
        positions = np.array([item.index for item in items], dtype=np.int64)
        present = [item for item, position in zip(items, positions.tolist(), strict=True) if position >= 0]
        everything: list[Any] = self._model.getConstrs() if axis == "row" else self._model.getVars()
        foreign = [i for i in present if i.index >= len(everything) or not everything[i.index].sameAs(i)]
        if foreign or (positions == -1).any():
            raise InputError(
                f"A {axis} that was given belongs to another model. Use the attached model's own."
            )
        ours = np.sort(self._helpers.positions()[axis == "variable"])
        gone = (positions < 0) | np.isin(positions, ours)
        return np.where(gone, GONE, positions - np.searchsorted(ours, positions))

    def members(self) -> list[int]:
        return [*map(id, self.objects("row")), *map(id, self.objects("variable"))]

    def identities(self, rows: Ints, model: LinearModel) -> list[Any]:
        everything = self.objects("row")
        return [id(everything[row]) for row in rows.tolist()]

    def solution(self) -> Floats | None:
        """Read before any update, which would discard it; variables added since count as 0."""
        if self._model.SolCount == 0:
            return None
        columns = self.objects("variable")
        values = dict(zip(map(id, columns), self._model.getAttr("X", columns), strict=True))
        self._model.update()
        return np.array([values.get(id(column), 0.0) for column in self.objects("variable")])

    def workspace(self, model: LinearModel) -> Workspace:
        if self._model.NumScenarios:
            raise UnsupportedError(
                "Multi-scenario models (NumScenarios) are not supported. Solve one scenario at a time, "
                "with singleScenarioModel()."
            )
        if value_of(self._model, "OptimalityTarget") == 1:
            raise UnsupportedError("OptimalityTarget=1 finds local optima only. Set it to 0 or its default.")
        return GurobiWorkspace(self._model, model, self._helpers)

    def expects_callback(self) -> bool:
        return bool(self._model.IsMIP and self._model.Params.LazyConstraints)

    def log(self) -> Log:
        return log_of(self._model)

    @contextmanager
    def scratch(self, model: LinearModel) -> Iterator[Workspace]:
        with private_copy(self._model, self._helpers) as copy:
            # A slack column for each row that `model` has freed could outgrow the licence.
            freed = freed_rows(copy, model)
            copy.setAttr("Sense", freed, ["<"] * len(freed))
            copy.setAttr("RHS", freed, [np.inf] * len(freed))
            yield GurobiWorkspace(copy, model, Helpers(is_rescaled=self._helpers.is_rescaled), is_copy=True)

    def write_with(self, model: LinearModel, extend: Callable[[Workspace], object], path: Path) -> None:
        with private_copy(self._model, self._helpers) as copy, reworded_errors():
            extend(GurobiWorkspace(copy, model, Helpers(), prefix="rlp_"))
            copy.write(str(path))

    def blueprint(self, model: LinearModel) -> GurobiBlueprint:
        with private_copy(self._model, self._helpers) as copy:
            return GurobiBlueprint.of(copy, model)

    def forget_solution(self) -> None:
        with parameters_kept(self._model):
            forget_solution(self._model)

    def restore(self) -> None:
        self._helpers.remove_from(self._model)
        self._helpers.restore_parameters(self._model)
        if self._helpers.warm_start and not self._model.SolCount:
            set_warm_start(self._model, self._helpers.warm_start)
        self._helpers.warm_start = []


def _flat(nested: Any) -> list[Any]:
    return [leaf for item in nested for leaf in _flat(item)] if isinstance(nested, list) else [nested]


def _extras(model: gp.Model) -> tuple[str, ...]:
    present = {
        DISCRETE: (model.NumSOS or model.NumGenConstrs) and model.IsMIP,
        "general constraints": model.NumGenConstrs,
        "nonlinear constraints": getattr(model, "NumNLConstrs", 0),
        "a nonlinear objective": _has_nonlinear_objective(model),
        "quadratic constraints": model.NumQConstrs,
        "a quadratic objective": model.NumQNZs,
        "a piecewise-linear objective": model.NumPWLObjVars,
        MULTIPLE_OBJECTIVES: model.IsMultiObj,
        OBJECTIVE_TOLERANCES: model.NumObj > 1 and _objectives_may_degrade(model),
    }
    return tuple(name for name, count in present.items() if count)


def _has_nonlinear_objective(model: gp.Model) -> bool:
    """IsNLP alone is also set by any constraint that is not linear."""
    if not getattr(model, "IsNLP", 0) or model.NumQNZs or model.IsMultiObj or model.NumPWLObjVars:
        return False
    return not isinstance(model.getObjective(), gp.LinExpr)


def _objectives_may_degrade(model: gp.Model) -> bool:
    with parameters_kept(model, "ObjNumber"):
        for number in range(model.NumObj):
            model.Params.ObjNumber = number
            if model.ObjNRelTol > 0 or model.ObjNAbsTol > 1e-6:
                return True
    return False
