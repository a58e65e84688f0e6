"""Solutions as users hand them over: by name, by variable, by position, or as a .sol file."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..core.arguments import finite_array
from ..core.arrays import Floats
from ..core.errors import InputError, suggestion
from ..core.linear import LinearModel
from ..core.names import NameLookup
from ..core.results import Result
from ..core.selection import GONE
from ..formats.solution import read_solution
from ..solvers.interface import Host
from .calls import Statements
from .problem import Problem


class Point(NamedTuple):
    values: Floats  # for the columns of a problem's model
    guessed_rules: bool  # the solution came without the rules that it needs


class _Given(NamedTuple):
    what: str  # for errors
    values: Any
    rules: Mapping[str, Mapping[str, float]]


def _given(x: Any) -> _Given:
    if isinstance(x, str | os.PathLike):
        solution = read_solution(x)
        return _Given(str(x), solution, solution.rules)
    if isinstance(x, Result):
        if x.objective is None:
            raise InputError(f"The result has no solution: its status is {x.status}. Give one that has.")
        return _Given("x", x.solution, x.rules)
    return _Given("x", x, {})


def to_point(x: Any, problem: Problem, host: Host) -> Point:
    return _point(_given(x), problem, host)


def with_its_problem(x: Any, statements: Statements) -> tuple[Problem, Point]:
    """Of large rules, the problem has only the slopes that `x` uses."""
    given = _given(x)
    problem = statements.stated().for_rules(given.rules)
    return problem, _point(given, problem, statements.host)


def _point(given: _Given, problem: Problem, host: Host) -> Point:
    values, named = _values(given.values, problem.own, host, given.what), problem.named
    if named is None:
        return Point(values, False)
    return Point(
        named.extended(problem.model, values, given.rules), named.has_open_slopes and not given.rules
    )


def _values(x: Any, model: LinearModel, host: Host, what: str) -> Floats:
    if hasattr(x, "keys") and not (hasattr(x, "to_numpy") and x.index.dtype.kind in "iu"):
        return _by_name(x, model, host, what)
    values = finite_array("x", x)
    if values.shape == (model.width,):
        return values
    if values.shape != (model.visible.sum(),):
        raise InputError(
            f"x has {values.size} values but the model has {model.visible.sum()} variables. "
            "Give one for each, or a dict by name."
        )
    point = np.zeros(model.width)
    point[model.visible] = values
    return point


def _by_name(values: Any, model: LinearModel, host: Host, what: str) -> Floats:
    lookup, point = NameLookup(model.column_index), np.full(model.width, np.nan)
    keys, numbers = [key for key, _ in values.items()], [value for _, value in values.items()]
    for key, value in zip(keys, finite_array(f"The values of {what}", numbers).tolist(), strict=True):
        if isinstance(key, str):
            column = lookup.get(key)
            if column is None and key.startswith(("Rg", "MPS_Rg", "mb_lazy.")):
                continue  # a solver's own column
        else:
            found = host.keys("variable", key)
            column = int(host.locate("variable", found, model)[0]) if found and len(found) == 1 else None
        if column is None or column == GONE:
            raise InputError(
                f"{what} gives a value for {key!r}, which is no variable of the model."
                f"{suggestion(str(key), model.labels[:20_000])} Check that it belongs to this model."
            )
        point[column] = value
    missing = np.flatnonzero(np.isnan(point) & model.visible)
    if len(missing) and not getattr(values, "omits_zeros", False):
        raise InputError(
            f"{what} has no value for {model.labels[missing[0]]!r} ({len(missing)} missing in all). "
            "Give every variable a value, zeros included."
        )
    return np.nan_to_num(point)
