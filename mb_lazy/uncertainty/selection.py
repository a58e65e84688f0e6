"""Which rows or variables an argument means, in a form that survives edits to the model."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np

from ..core.arrays import Bools, Ints
from ..core.errors import InputError, suggestion
from ..core.linear import LinearModel

Axis = Literal["row", "variable"]
GONE = -1


class Handles(Protocol):
    """Translates a solver's own row and variable objects."""

    def keys(self, axis: Axis, thing: object) -> list[Any] | None:
        """Lasting keys for one solver object (many for a matrix object); None if it is not one."""
        ...

    def locate(self, axis: Axis, keys: list[Any], model: LinearModel) -> Ints:
        """Present positions, GONE for what was removed."""
        ...


@dataclass(frozen=True, eq=False)
class Selection:
    """Names, patterns and solver keys, in the order given."""

    axis: Axis
    entries: list[Any]

    @classmethod
    def of(cls, axis: Axis, argument: str, things: object, handles: Handles) -> "Selection":
        entries = list(_flatten(axis, argument, things, handles))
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
        names = model.row_names if self.axis == "row" else model.names
        remaining = iter(located.tolist())
        positions: list[int] = []
        named: list[bool] = []
        for entry in self.entries:
            outright = not (isinstance(entry, str) and is_pattern(entry))
            if not isinstance(entry, str):
                found = [next(remaining)]
            else:
                found = model.bearers(entry, self.axis == "row") if outright else _matches(entry, names)
                if not found and strict:
                    raise InputError(_no_match(self.axis, entry, names))
                found = found or [GONE] * outright
            positions += found
            named += [outright] * len(found)
        return np.array(positions, dtype=np.int64), np.array(named, dtype=bool)


def is_pattern(name: str) -> bool:
    return "*" in name or "?" in name


def _matches(pattern: str, names: list[str]) -> list[int]:
    if pattern == "*":
        return list(range(len(names)))
    # Atomic groups keep a pattern with many stars from backtracking without end.
    first, *rest = (re.escape(part).replace(r"\?", ".") for part in pattern.split("*"))
    middle = "".join(f"(?>.*?{part})" for part in rest[:-1])
    match = re.compile(first + middle + (f".*{rest[-1]}" if rest else ""), re.DOTALL).fullmatch
    return [position for position, name in enumerate(names) if match(name)]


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


def key_name(key: object) -> str:
    """Dictionary keys as gurobipy would spell them inside a name."""
    return ",".join(map(str, key)) if isinstance(key, tuple) else str(key)


class NameLookup:
    """Finds a name as spelt, or in other letter case where only one name fits."""

    def __init__(self, targets: dict[str, int]) -> None:
        self._targets = targets
        self._folded: dict[str, int | None] = {}

    def get(self, name: str) -> int | None:
        if name in self._targets:
            return self._targets[name]
        if not self._folded:
            for known, target in self._targets.items():
                self._folded[_fold(known)] = None if _fold(known) in self._folded else target
        return self._folded.get(_fold(name))


def _fold(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
