"""Which rows or variables an argument means, in a form that survives edits to the model."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, Protocol

import numpy as np

from .arrays import Bools, Ints
from .errors import InputError, suggestion
from .linear import LinearModel
from .names import is_pattern, module_of

Axis = Literal["row", "variable"]
GONE = -1
_TOOLS = {"pyomo": "Pyomo", "pulp": "PuLP", "linopy": "linopy"}


class Handles(Protocol):
    """Translates a solver's own row and variable objects."""

    def keys(self, axis: Axis, thing: object) -> list[Any] | None:
        """Lasting keys for one solver object (many for a matrix object); None if it is not one."""
        ...

    def locate(self, axis: Axis, keys: list[Any], model: LinearModel) -> Ints:
        """Present positions, GONE for what was removed."""
        ...


@dataclass(frozen=True, eq=False, slots=True)
class Selection:
    """Names, patterns and solver keys, in the order given."""

    axis: Axis
    entries: list[Any]

    @classmethod
    def of(cls, axis: Axis, argument: str, things: object, handles: Handles) -> "Selection":
        entries = handles.keys(axis, things) or list(_flatten(axis, argument, things, handles))
        if not entries:
            raise InputError(f"{argument} is empty. Give at least one {axis}.")
        return cls(axis, entries)

    def resolve(self, model: LinearModel, handles: Handles, strict: bool) -> tuple[Ints, Bools]:
        """Positions, and whether each was named outright rather than matched by a pattern.

        Unless `strict`, what has left the model holds its place as GONE.
        """
        keys = [entry for entry in self.entries if not isinstance(entry, str)]
        located = handles.locate(self.axis, keys, model) if keys else np.empty(0, np.int64)
        if len(keys) == len(self.entries):
            return located, np.ones(len(keys), dtype=bool)
        remaining = iter(located.tolist())
        positions: list[int] = []
        named: list[bool] = []
        for entry in self.entries:
            outright = not (isinstance(entry, str) and is_pattern(entry))
            if not isinstance(entry, str):
                found = [next(remaining)]
            else:
                found = positions_named(self.axis, entry, model, strict) or [GONE] * outright
            positions += found
            named += [outright] * len(found)
        return np.array(positions, dtype=np.int64), np.array(named, dtype=bool)


def positions_named(axis: Axis, entry: str, model: LinearModel, strict: bool) -> list[int]:
    names = model.row_names if axis == "row" else model.names
    find = model.matching if is_pattern(entry) else model.family
    found = find(entry, axis == "row")
    if not found and model.family_marks:  # as the tool prints it
        found = find(entry.replace(", ", ","), axis == "row")
    if not found and strict:
        raise InputError(_no_match(axis, entry, names))
    return found


def modelling_tool(thing: object) -> str | None:
    """The one that made it, or the class that its own derives from."""
    return _tool_of(type(thing))  # type: ignore[arg-type]


def is_tool_model(thing: object) -> bool:
    kinds = {base.__name__ for base in type(thing).__mro__}
    return modelling_tool(thing) is not None and bool(kinds & {"Model", "LpProblem"})


@lru_cache
def _tool_of(kind: type) -> str | None:
    packages = (module_of(base).partition(".")[0] for base in kind.__mro__)
    return next((_TOOLS[package] for package in packages if package in _TOOLS), None)


def _no_match(axis: Axis, entry: str, names: list[str]) -> str:
    hint = suggestion(entry.strip("*"), names[:20_000])
    listed = ", ".join(map(repr, names[:5])) + (", ..." if len(names) > 5 else "")
    return (
        f"No {axis} matches {entry!r}.{hint} The model has {listed or 'none'}; "
        "in a pattern only * and ? are special."
    )


def _flatten(axis: Axis, argument: str, things: object, handles: Handles) -> Iterator[Any]:
    if isinstance(things, str):
        yield things
    elif (keys := handles.keys(axis, things)) is not None:
        yield from keys
    elif tool := modelling_tool(things):
        raise InputError(
            f"{argument} holds a {type(things).__name__} of {tool}, which the solver's model does not know. "
            f"Give its name there, or attach to the {tool} model itself."
        )
    elif isinstance(things, Iterable) and not isinstance(things, bytes):
        if isinstance(things, Mapping):
            things = things.values()
        elif hasattr(things, "to_numpy"):
            things = things.to_numpy()
        for thing in things.flat if isinstance(things, np.ndarray) else things:  # type: ignore[attr-defined]
            yield from _flatten(axis, argument, thing, handles)
    else:
        wanted = "linear constraints that were added to the model" if axis == "row" else "variables"
        raise InputError(
            f"{argument} holds a {type(things).__name__}. Give {wanted}, their names, or a pattern like 'a*'."
        )
