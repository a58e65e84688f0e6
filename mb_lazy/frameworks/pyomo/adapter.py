"""Reading a Pyomo model's active parts, and loading values and duals into it."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ActiveComponent
from pyomo.core.staleflag import StaleFlagManager

from ...core.arrays import Floats
from ...core.errors import InputError, UnsupportedError
from ...core.linear import LinearModel, with_infinities
from ...core.results import Status
from ...core.selection import Axis
from ..adapter import Member, Plan, Rows, bounds, foreign, not_linear
from .expressions import Expressions, number

_KNOWN = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)


class Adapter:
    def __init__(self, model: Any) -> None:
        if not isinstance(model, BlockData):
            raise InputError(
                f"model is a {type(model).__name__} of Pyomo. Give a pyomo.environ.ConcreteModel."
            )
        if not model.is_constructed():
            raise InputError(
                "model is abstract, so it holds no numbers. Attach to model.create_instance(...)."
            )
        self.model = model

    def read(self) -> LinearModel:
        self._require_known_components()
        self.expressions = found = Expressions(self.model)
        rows = Rows()
        with found.unfixed():
            for constraint, (low, body, high) in zip(found.constraints, found.rows, strict=True):
                columns, values, constant = found.linear(body, constraint)
                lower = -np.inf if low is None else found.side(low, constraint) - constant
                upper = np.inf if high is None else found.side(high, constraint) - constant
                rows.add(constraint.name, columns, values, lower, upper)
            objective = found.objective
            used, costs, offset = (
                ([], [], 0.0) if objective is None else found.linear(objective.expr, objective)
            )
        variables = found.variables
        ends = [_ends(variable) for variable in variables]
        cost = np.zeros(len(variables))
        cost[used] = costs
        return LinearModel(
            matrix=rows.matrix(len(variables)),
            row_lower=with_infinities(rows.lower),
            row_upper=with_infinities(rows.upper),
            lower=bounds([lower for lower, _ in ends], -np.inf),
            upper=bounds([upper for _, upper in ends], np.inf),
            cost=cost,
            kinds="".join(map(_kind, variables)),
            row_names=rows.names,
            names=[variable.name for variable in variables],
            offset=float(offset),
            maximize=objective is not None and not objective.is_minimizing(),
            family_marks="[.",
            multiplied_in=tuple(sorted(found.multiplied_in)),
        )

    def _require_known_components(self) -> None:
        for ctype in self.model.collect_ctypes(active=True):
            # DerivativeVar is a Var, whose ctype becomes Var once it is discretized.
            is_unknown = issubclass(ctype, ActiveComponent | pyo.Var) and ctype not in (*_KNOWN, pyo.Var)
            for part in self.model.component_data_objects(ctype, active=True) if is_unknown else ():
                raise not_linear(
                    f"{part.name!r} is a {ctype.__name__}",
                    "Deactivate it, or first apply the Pyomo transformation that writes it as linear rows",
                )

    def entries(self, axis: Axis, thing: Any) -> Sequence[Member | str] | None:
        # On a slice such as m.x[:, 1], any attribute can be asked for.
        if not hasattr(type(thing), "ctype"):
            if not isinstance(thing, Iterable):
                return None
            parts = [self.entries(axis, part) for part in thing]
            return None if None in parts else [entry for part in parts for entry in part or ()]
        if thing.ctype not in (pyo.Block, pyo.Constraint if axis == "row" else pyo.Var):
            return None
        if thing.is_indexed() and thing.is_reference():
            return self.entries(axis, list(thing.values()))
        if thing.model() is not self.model.model():
            raise foreign(thing.name)
        if thing is self.model or thing is self.model.model():
            return [
                Member(part.name)
                for part in thing.component_data_objects(pyo.Constraint if axis == "row" else pyo.Var)
            ]
        return [thing.name if thing.is_indexed() or thing.ctype is pyo.Block else Member(thing.name)]

    def values(self) -> Floats:
        return np.array([variable.value for variable in self.expressions.variables], dtype=float)

    def load(self, status: Status | None, plan: Plan | None) -> None:
        """As in Pyomo's own solves, a variable that is fixed or not used keeps its value."""
        found = self.expressions
        StaleFlagManager.mark_all_as_stale()
        values = [None] * len(found.variables) if plan is None else plan.values.tolist()
        is_unused = [False] * len(values) if plan is None else plan.is_unused.tolist()
        for variable, value, is_kept in zip(found.variables, values, is_unused, strict=True):
            if not (variable.fixed or is_kept):
                variable.set_value(value, skip_validation=True)
        StaleFlagManager.mark_all_as_stale(delayed=True)
        for suffix in self.model.component_objects(pyo.Suffix, active=True, descend_into=False):
            if suffix.import_enabled() and suffix.local_name in ("dual", "rc", "slack"):
                suffix.clear_all_values()
                known = (
                    None
                    if plan is None
                    else {"dual": plan.prices, "slack": plan.slacks}.get(suffix.local_name)
                )
                if known is not None:
                    suffix.update(zip(found.constraints, known.tolist(), strict=True))


def _ends(variable: Any) -> tuple[float | None, float | None]:
    if variable.fixed:
        return (value := number(variable, variable)), value
    try:
        return variable.bounds
    except ValueError as error:
        raise InputError(f"A bound of {variable.name!r} is no number: {error}. Give it one.") from None


def _kind(variable: Any) -> str:
    if variable.fixed or variable.is_continuous():
        return "C"
    if not variable.is_integer():
        raise UnsupportedError(
            f"The domain of {variable.name!r} is neither an interval nor a range of integers. Model its values with "
            "binary variables."
        )
    return "B" if variable.is_binary() else "I"
