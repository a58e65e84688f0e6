"""The model's own numbers for the columns of a history."""

from typing import Any

import numpy as np

from ..core.errors import InputError, require_choice
from ..core.linear import LinearModel
from ..core.names import NameLookup
from ..core.selection import GONE, Selection
from ..solvers.interface import Host
from .coefficients.scale_and_table import RHS
from .named_data.places import PLACES, PlacedData


def written_values(host: Host, names: list[str], rows: Any, place: dict[str, Any]) -> list[float]:
    model = host.read()
    if len(place) + (rows is not None) > 1:
        raise InputError(f"Give only one of rows=, {'=, '.join(PLACES)}=.")
    for kind, holders in place.items():
        require_choice("place", kind, PLACES)
        return _of_entries(PlacedData.of("data", kind, holders, model, host), model, names)
    return _of_coefficients(model, host, rows, names)


def _of_entries(data: PlacedData, model: LinearModel, names: list[str]) -> list[float]:
    nominal = data.nominal(model)
    # A column may be headed `name[key]`, by whatever name the data will get.
    entries = [
        found if (found := data.keys.find(name)) is not None else data.keys.find(_key_in(name))
        for name in names
    ]
    if None in entries:
        raise data.keys.unknown("The history", names[entries.index(None)])
    return [float(nominal[entry]) for entry in entries]


def _key_in(label: str) -> str:
    return label.partition("[")[2].removesuffix("]")


def _of_coefficients(model: LinearModel, host: Host, rows: Any, names: list[str]) -> list[float]:
    columns, values = np.arange(model.width), model.cost
    if rows is not None:
        chosen, _ = Selection.of("row", "rows", rows, host).resolve(model, host, strict=True)
        chosen = chosen[(chosen != GONE) & (model.row_lower != model.row_upper)[chosen]]
        _, columns, values = model.matrix.take(chosen)
        bounds = np.append(model.row_lower[chosen], model.row_upper[chosen])
        values = np.append(values, bounds[np.isfinite(bounds)])
        columns = np.append(columns, np.full(len(values) - len(columns), -1))
    lookup, written = NameLookup({RHS: -1} | model.column_index), []
    for name in names:
        if (column := lookup.get(name)) is None:
            raise InputError(
                f"The column {name!r} is no variable of the model. Rename it, or leave it out (columns=, --columns)."
            )
        found = np.unique(values[columns == column])
        if len(found) > 1:
            raise InputError(
                f"{name!r} has different coefficients in these rows. Name the observed row (rows=, --rows)."
            )
        written.append(float(found.sum()))
    return written
