"""Data for which the user says where it stands: in right-hand sides, costs, bounds or fixed values."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.errors import InputError
from ...core.keys import Keys, joined, keyed_parts
from ...core.linear import LinearModel, distinct
from ...core.names import INDEXED, NUMBERED, indices_in
from ...core.selection import GONE, Axis, Selection, modelling_tool
from ...solvers.interface import Host
from .cells import NOWHERE, Cells, Kind

_KINDS = {
    "rhs": (Kind.ROW_LOWER, Kind.ROW_UPPER),
    "obj": (Kind.COST,),
    "lb": (Kind.LOWER,),
    "ub": (Kind.UPPER,),
    "fixed": (Kind.LOWER, Kind.UPPER),
}
PLACES = tuple(_KINDS)


@dataclass(frozen=True, eq=False)
class PlacedData:
    """An entry for each row or variable. Its nominal value is whatever the model holds there now."""

    keys: Keys
    place: str
    given: Selection
    holders: Selection  # the solver's objects for what was given
    host: Host

    @classmethod
    def of(cls, name: str, place: str, things: Any, model: LinearModel, host: Host) -> "PlacedData":
        axis: Axis = "row" if place == "rhs" else "variable"
        leaves = list(_leaves(axis, things, "", host))
        given = Selection.of(axis, place, [leaf for _, leaf in leaves], host)
        positions, _ = given.resolve(model, host, strict=True)
        if (positions == GONE).any():
            raise InputError(f"{place} holds a {axis} that was removed from the model. Leave it out.")
        names = [(model.row_names if axis == "row" else model.names)[k] for k in positions.tolist()]
        if (repeat := Counter(positions.tolist()).most_common(1)[0])[1] > 1:
            twice = names[positions.tolist().index(repeat[0])]
            raise InputError(f"{place} names the {axis} {twice!r} twice. List each once.")
        keys = [key for key, _ in leaves]
        is_by_name = keyed_parts(things) is None and any(isinstance(leaf, str) for _, leaf in leaves)
        if (
            len(keys) != len(names)
            or (is_by_name and keys != [""])
            or isinstance(things, str)
            or modelling_tool(things)
        ):
            keys = _keys_from(names, bool(model.family_marks))
        objects = host.objects(axis)
        holders = Selection.of(axis, place, [objects[k] for k in positions.tolist()], host)
        return cls(Keys(name, distinct(keys), names), place, given, holders, host)

    @property
    def places(self) -> list[str]:
        """In words, where each entry stood when it was stated."""
        return [f"the {self.place} of {name!r}" for name in self.keys.aliases]

    def _ends(self, model: LinearModel) -> list[Floats]:
        """The values in the cells of each kind; NaN for an entry whose row or variable has left."""
        positions, _ = self.holders.resolve(model, self.host, strict=False)
        values = (model.row_lower, model.row_upper, model.lower, model.upper, model.cost)
        return [np.append(values[kind], np.nan)[positions] for kind in _KINDS[self.place]]

    def nominal(self, model: LinearModel) -> Floats:
        ends = self._ends(model)
        first, last = ends[0], ends[-1]
        nominal = np.where(np.isinf(first), last, first)
        if self.place == "fixed":
            wrong, trouble = first < last, "is not fixed. Give it equal bounds, or use lb= or ub="
        elif self.place == "rhs" and (wrong := np.isfinite(last - first) & (first < last)).any():
            trouble = "is a range, with two right-hand sides. Write it as two rows, or use trace"
        else:
            wrong, trouble = np.isinf(nominal), f"has no finite {self.place}. Give it one, or leave it out"
        if wrong.any():
            position = self.holders.resolve(model, self.host, strict=False)[0][wrong.argmax()]
            holder = (model.row_names if self.place == "rhs" else model.names)[position]
            raise InputError(f"{self.keys.name!r} cannot stand in {holder!r}, which {trouble}.")
        return nominal

    def cells(self, model: LinearModel, low: Floats, high: Floats, certain: Bools) -> Cells:
        positions, _ = self.holders.resolve(model, self.host, strict=False)
        which, entry = np.nonzero(np.isfinite(self._ends(model)))
        kind, nowhere = np.array(_KINDS[self.place], dtype=np.int64)[which], np.full(len(entry), NOWHERE)
        row, column = (positions[entry], nowhere) if self.place == "rhs" else (nowhere, positions[entry])
        return Cells(kind, row, column, entry, np.ones(len(entry))).take(~np.append(certain, False)[row])

    def rows(self, model: LinearModel, low: Floats, high: Floats) -> Bools:
        cells = self.cells(model, low, high, np.zeros(model.height, dtype=bool))
        return np.isin(np.arange(model.height), cells.row)


def _leaves(axis: Axis, things: Any, key: str, host: Host) -> Iterator[tuple[str, Any]]:
    """Each row, variable or name, with its key in the user's containers."""
    is_object = not isinstance(things, str) and host.keys(axis, things) is not None
    if is_object and hasattr(type(things), "tolist"):
        things, is_object = things.tolist(), False
    if (
        is_object
        or modelling_tool(things)
        or isinstance(things, str | bytes)
        or not isinstance(things, Iterable)
    ):
        yield key, things
    else:
        for index, part in keyed_parts(things) or enumerate(things):
            yield from _leaves(axis, part, joined(key, index), host)


def _keys_from(names: list[str], is_of_a_tool: bool) -> list[str]:
    """The indices of names like balance[3] or balance_3, if they all share the stem; else the names.

    A tool may split one family, as PyPSA does its balances, so there the indices need only differ.
    """
    if is_of_a_tool and all("[" in name or "(" in name for name in names):
        keys = [",".join(indices_in(name)) for name in names]
        return keys if len(set(keys)) == len(keys) else names
    for form in (INDEXED, NUMBERED):
        parts = [found for name in names if (found := form.fullmatch(name))]
        if len(parts) == len(names) and len({found[1] for found in parts}) == 1:
            return [found[2].replace("_", ",") if form is NUMBERED else found[2] for found in parts]
    return names if len(names) > 1 else [""]
