"""A linopy `Model`. A member is called `name[coordinate,coordinate]`, and masked ones are left out."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import linopy
import numpy as np
import pandas as pd
import scipy.sparse
import xarray as xr
from linopy.constraints import ConstraintBase
from linopy.variables import ScalarVariable

from ..core.arrays import Floats, Ints
from ..core.errors import InputError
from ..core.linear import LinearModel, distinct, to_sparse, with_infinities
from ..core.names import key_name
from ..core.results import Status
from ..core.selection import Axis
from .adapter import Member, Plan, foreign, not_linear

_CONDITIONS = {
    Status.optimal: "optimal",
    Status.infeasible: "infeasible",
    Status.unbounded: "unbounded",
    Status.time_limit: "time_limit",
    Status.iteration_limit: "iteration_limit",
    Status.interrupted: "user_interrupt",
    Status.numeric: "imprecise",
}
_KINDS = {"binary": "B", "integer": "I", "semi_continuous": "S"}


class _Named(NamedTuple):
    """The members of one variable or constraint. Naming them costs more than reading their numbers."""

    axes: dict[Any, Any]  # each dimension's labels
    places: Ints  # in the flat array of all coordinates
    names: list[str]


class Adapter:
    def __init__(self, model: Any) -> None:
        if not isinstance(model, linopy.Model):
            raise InputError(f"model is a {type(model).__name__} of linopy. Give the linopy.Model.")
        self._model = model
        self._named: dict[Axis, dict[str, _Named]] = {"row": {}, "variable": {}}

    def read(self) -> LinearModel:
        model = self._model
        self._require_linear()
        index, known = model.variables.label_index, self._named
        self._named = {"row": {}, "variable": {}}
        lower, upper, kinds = [np.empty(0)], [np.empty(0)], ""
        for name, variable in model.variables.items():
            places = np.flatnonzero(variable.labels.values != -1)
            self._named["variable"][name] = _named(variable, places, known["variable"].get(name))
            lower.append(variable.lower.values.ravel()[places])
            upper.append(variable.upper.values.ravel()[places])
            kinds += next((kind for key, kind in _KINDS.items() if variable.attrs.get(key)), "C") * len(
                places
            )
        blocks, rhs, senses = [scipy.sparse.csr_array((0, len(kinds)))], [np.empty(0)], [np.empty(0, "U1")]
        for name, constraint in model.constraints.items():
            # Unlike model.matrices, this is in the user's own units, whatever `scaling` says.
            block, labels, sides, signs = constraint.to_matrix_with_rhs(index)
            self._named["row"][name] = _named(
                constraint, labels - constraint.range[0], known["row"].get(name)
            )
            blocks.append(block)
            rhs.append(sides)
            senses.append(np.broadcast_to(signs, sides.shape))
        side, sense = with_infinities(np.concatenate(rhs)), np.concatenate(senses)
        labels, costs = model.objective.linear_terms()
        return LinearModel(
            matrix=to_sparse(scipy.sparse.vstack(blocks, format="csr", dtype=float)),
            row_lower=np.where(sense == "<", -np.inf, side),
            row_upper=np.where(sense == ">", np.inf, side),
            lower=with_infinities(np.concatenate(lower)),
            upper=with_infinities(np.concatenate(upper)),
            cost=np.bincount(index.label_to_pos[labels], costs, len(kinds)).astype(float),
            kinds=kinds,
            row_names=[name for part in self._named["row"].values() for name in part.names],
            names=[name for part in self._named["variable"].values() for name in part.names],
            maximize=model.objective.sense == "max",
            family_marks="[",
        )

    def _require_linear(self) -> None:
        if self._model.objective.is_quadratic:
            raise not_linear("The objective is quadratic", "Make it linear")
        for name, variable in self._model.variables.items():
            if "sos_type" in variable.attrs:
                raise not_linear(
                    f"{name!r} has an SOS constraint", "Call model.apply_sos_reformulation() first"
                )
        for name, constraint in self._model.constraints.items():
            if constraint.is_indicator:
                raise not_linear(f"{name!r} is an indicator constraint")

    def entries(self, axis: Axis, thing: Any) -> Sequence[Member | str] | None:
        model = self._model
        everything = model.constraints if axis == "row" else model.variables
        is_scalar = axis == "variable" and isinstance(thing, ScalarVariable)
        is_array = isinstance(thing, ConstraintBase if axis == "row" else linopy.Variable)
        if not (is_scalar or isinstance(thing, type(everything)) or (is_array and thing.name)):
            return None
        if thing.model is not model or (is_array and thing.name not in everything.data):
            raise foreign(thing.name if is_array else type(thing).__name__)
        if not (is_scalar or is_array):
            return list(thing)
        labels = np.array([thing.label]) if is_scalar else thing.labels.values.ravel()
        if not len(labels := labels[labels != -1]):
            return []
        whole = everything[everything.get_label_position(int(labels[0]))[0] if is_scalar else thing.name]
        start, stop = whole.range
        if not ((start <= labels) & (labels < stop)).all():
            raise foreign(whole.name)  # it was removed, and another took its name
        if is_array and np.array_equal(thing.labels.values, whole.labels.values):
            return [whole.name]
        return list(map(Member, _named(whole, labels - start, None).names))

    def values(self) -> Floats:
        found = [np.empty(0)]
        for name, (_, places, _) in self._named["variable"].items():
            data = self._model.variables[name].data
            is_solved = self._model.status == "ok" and "solution" in data
            found.append(
                data["solution"].values.ravel()[places] if is_solved else np.full(len(places), np.nan)
            )
        return np.concatenate(found)

    def load(self, status: Status | None, plan: Plan | None) -> None:
        model, condition = (
            self._model,
            _CONDITIONS.get(status, "terminated_by_limit") if status else "unknown",
        )
        model.solver = None  # which would still hold its own last solve
        model.status, model.termination_condition = "ok" if plan else "warning", condition
        model.objective.set_value(plan.objective if plan else np.nan)
        if plan is None or plan.prices is None:
            model.reset_solution()
        if plan is not None:
            for name, values in self._spread("variable", plan.values):
                model.variables[name].solution = values
        if plan is not None and plan.prices is not None:
            for name, values in self._spread("row", plan.prices):
                model.constraints[name].dual = values

    def _spread(self, axis: Axis, values: Floats) -> Iterator[tuple[str, Any]]:
        """Over each one's coordinates, with NaN where it is masked."""
        first = 0
        for name, (axes, places, _) in self._named[axis].items():
            full = np.full([len(labels) for labels in axes.values()], np.nan)
            full.flat[places] = values[first : first + len(places)]
            first += len(places)
            yield name, xr.DataArray(full, dims=list(axes))


def _named(part: Any, places: Ints, known: _Named | None) -> _Named:
    sizes, indexes = part.coord_sizes if isinstance(part, ConstraintBase) else part.sizes, part.indexes
    axes = {dim: indexes[dim] if dim in indexes else pd.RangeIndex(size) for dim, size in sizes.items()}
    if (
        known is not None
        and np.array_equal(known.places, places)
        and list(axes) == list(known.axes)
        and all(labels.identical(known.axes[dim]) for dim, labels in axes.items())
    ):
        return known
    return _Named(axes, places, _names(part.name, list(axes.values()), places))


def _names(name: str, axes: list[Any], places: Ints) -> list[str]:
    if not axes:
        return [name] * len(places)
    are_numbers = [labels.dtype.kind in "iu" for labels in axes]
    names = None
    for k, at in enumerate(np.unravel_index(places, list(map(len, axes)))):
        start, end = f"{name}[" * (k == 0), "," if k + 1 < len(axes) else "]"
        labels = axes[k].tolist() if are_numbers[k] else map(key_name, axes[k])
        texts = np.array([f"{start}{label}{end}" for label in labels], object)[at]
        names = texts if names is None else names + texts
    found: list[str] = np.asarray(names).tolist()
    return found if all(are_numbers) and all(labels.is_unique for labels in axes) else distinct(found)
