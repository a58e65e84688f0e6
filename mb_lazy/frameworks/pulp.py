"""A PuLP `LpProblem`. PuLP 4 makes a new object for a row or variable each time, so there names must do."""

import warnings
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pulp

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.linear import LinearModel, with_infinities
from ..core.results import Status
from ..core.selection import Axis
from .adapter import Member, Plan, Rows, bounds, foreign, not_linear

_DUMMY = "__dummy"  # which PuLP's own solve leaves in a problem without an objective


class Adapter:
    def __init__(self, problem: Any) -> None:
        if not isinstance(problem, pulp.LpProblem):
            raise InputError(f"model is a {type(problem).__name__} of PuLP. Give the LpProblem.")
        self._problem, self._is_before_4 = problem, hasattr(problem.constraints, "items")
        self._variables: dict[str, Any] = {}
        self._rows: dict[str, Any] = {}
        self._row_names: dict[int, str] = {}

    def _constraints(self) -> list[tuple[str, Any]]:
        if not self._is_before_4:
            return [(row.name, row) for row in self._problem.constraints()]
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            return list(self._problem.constraints.items())  # the only place that names the unnamed

    def read(self) -> LinearModel:
        problem = self._problem
        if problem.sos1 or problem.sos2 if self._is_before_4 else problem.has_sos():
            groups = ", ".join(map(repr, [*problem.sos1, *problem.sos2])) if self._is_before_4 else ""
            raise not_linear(f"{problem.name!r} has SOS constraints {groups}".strip())
        self._variables = _by_name("variable", [(v.name, v) for v in problem.variables() if v.name != _DUMMY])
        self._rows = _by_name("constraint", self._constraints())
        variables, column, rows = (
            self._variables.values(),
            {n: j for j, n in enumerate(self._variables)},
            Rows(),
        )
        for name, row in self._rows.items():
            terms, sense, rhs = row.items(), row.sense, -row.constant
            rows.add(
                name,
                [column[variable.name] for variable, _ in terms],
                [value for _, value in terms],
                -np.inf if sense == pulp.LpConstraintLE else rhs,
                np.inf if sense == pulp.LpConstraintGE else rhs,
            )
        cost, objective = np.zeros(len(column)), problem.objective
        for variable, value in () if objective is None else objective.items():
            if variable.name != _DUMMY:
                cost[column[variable.name]] = value
        return LinearModel(
            matrix=rows.matrix(len(column)),
            row_lower=with_infinities(rows.lower),
            row_upper=with_infinities(rows.upper),
            lower=bounds([variable.lowBound for variable in variables], -np.inf),
            upper=bounds([variable.upBound for variable in variables], np.inf),
            cost=cost,
            kinds="".join(["I" if variable.cat == pulp.LpInteger else "C" for variable in variables]),
            row_names=rows.names,
            names=list(column),
            offset=0.0 if objective is None else float(objective.constant),
            maximize=problem.sense == pulp.LpMaximize,
            family_marks="_",
        )

    def entries(self, axis: Axis, thing: Any) -> Sequence[Member | str] | None:
        if axis == "variable":
            if not isinstance(thing, pulp.LpVariable):
                return None
            if self._is_before_4 and self._variables.get(thing.name, thing) is not thing:
                raise foreign(thing.name)
            return [Member(thing.name)]
        if not isinstance(thing, pulp.LpConstraint | pulp.LpAffineExpression) or not _is_row(thing):
            return [Member(name) for name in self._rows_in(thing)] or None
        if not self._is_before_4:
            return [Member(thing.name)] if thing.name else None
        if self._rows.get(self._row_names.get(id(thing), "")) is not thing:
            self._row_names = {id(row): name for name, row in self._constraints()}
        if id(thing) not in self._row_names:
            raise foreign(thing.name or str(thing))
        return [Member(self._row_names[id(thing)])]

    def _rows_in(self, thing: Any) -> list[str]:
        """`problem.constraints` is an object of PuLP's own in some versions."""
        return (
            [name for name, _ in self._constraints()]
            if type(thing) is type(self._problem.constraints)
            else []
        )

    def values(self) -> Floats:
        return np.array([variable.varValue for variable in self._variables.values()], dtype=float)

    def load(self, status: Status | None, plan: Plan | None) -> None:
        unknown = None if self._is_before_4 else np.nan  # PuLP 4 ignores None for these
        values = [None] * len(self._variables) if plan is None else plan.values.tolist()
        for variable, value in zip(self._variables.values(), values, strict=True):
            variable.varValue = value
            if variable.dj is not None:
                variable.dj = unknown
        slacks, prices = (
            [unknown] * len(self._rows) if part is None else part.tolist()
            for part in ((None, None) if plan is None else (plan.slacks, plan.prices))
        )
        for row, slack, price in zip(self._rows.values(), slacks, prices, strict=True):
            row.slack, row.pi = slack, price
        if self._is_before_4:  # PuLP 4 keeps no status in the problem
            self._problem.assignStatus(*_status(status, plan))


def _is_row(thing: Any) -> bool:
    return getattr(thing, "sense", None) is not None


def _by_name(what: str, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(named := dict(pairs)) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise InputError(
            f"Several {what}s are called {name!r}, which PuLP does not allow either. Rename them."
        )
    return named


def _status(status: Status | None, plan: Plan | None) -> tuple[int, int]:
    """PuLP's own solvers call a plan "Optimal" even at a time limit. We do so only if it is."""
    if status == Status.optimal:
        return pulp.LpStatusOptimal, pulp.LpSolutionOptimal
    if status == Status.infeasible:
        return pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible
    if status == Status.unbounded:
        return pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded
    return pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible if plan else pulp.LpSolutionNoSolutionFound
