"""A handle's protections as the tables of an uncertainty file."""

from typing import Any

from ..core.linear import LinearModel
from ..formats.uncertainty_file import Entry
from ..named.data_protection import DataProtection
from ..protecting.protection import Protection
from ..protecting.scale_and_table import Sizes
from ..solving.state import State
from ..uncertainty.bands import Bands
from ..uncertainty.plain_data import bands_as_data


def as_document(state: State, entries: list[Entry]) -> dict[str, Any]:
    """`entries` are those of the file that the handle was first protected by."""
    document: dict[str, Any] = {}
    places = {entry.subject: entry.options for entry in entries if entry.kind == "data"}
    for protection in state.protections:
        assert isinstance(protection.bands, Bands)
        bands = bands_as_data(protection.bands)
        if isinstance(protection, DataProtection):
            place = {
                key: value for key, value in places[protection.name].items() if key not in ("scale", "table")
            }
            sizes = _sizes(protection.sizes, protection.data.keys.labels)
            document.setdefault("data", []).append({"name": protection.name} | place | bands | sizes)
        elif protection.rows is None:
            document["objective"] = _options(protection) | bands | _sizes(protection.sizes)
        else:
            rows = {"rows": _row_names(state, state.problem().own, protection)}
            document.setdefault("protect", []).append(
                rows | _options(protection) | bands | _sizes(protection.sizes)
            )
    rules = [{"variables": entry.subject} | entry.options for entry in entries if entry.kind == "adapt"]
    return document | ({"adapt": rules} if rules else {})


def _row_names(state: State, model: LinearModel, protection: Protection) -> list[str]:
    assert protection.rows is not None
    if all(isinstance(entry, str) for entry in protection.rows.entries):
        return protection.rows.entries
    return [model.row_names[row] for row in protection.rows.resolve(model, state.host, strict=False)[0]]


def _options(protection: Protection) -> dict[str, Any]:
    options = {
        "variables": protection.variables and protection.variables.entries,
        "exact": protection.exact,
        "rhs": protection.rhs,
        "groups": {name: members.entries for name, members in protection.groups.items()},
    }
    return {key: value for key, value in options.items() if value}


def _sizes(sizes: Sizes | None, keys: list[str] | None = None) -> dict[str, Any]:
    if sizes is None:
        return {}
    values: Any = (sizes.values if sizes.by_row is None else sizes.by_row.toarray()).tolist()
    if keys := keys or sizes.keys:
        values = dict(zip(keys, values, strict=True))
    return {"table" if sizes.is_table else "scale": values}
