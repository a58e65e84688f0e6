"""A handle's statements as the tables of an uncertainty file."""

from typing import Any

from ..core.errors import UnsupportedError
from ..core.linear import LinearModel
from ..core.names import key_name
from ..core.selection import GONE, Selection
from ..solvers.interface import Host
from ..uncertainty.bands import Bands
from ..uncertainty.listed import Scenarios
from .calls import Statements
from .coefficients.protection import Protection
from .coefficients.scale_and_table import Sizes
from .named_data.adapting import Adaptation
from .named_data.data_protection import THE_OBJECTIVE, DataProtection
from .named_data.past import Past
from .named_data.places import PlacedData


def as_document(statements: Statements) -> dict[str, Any]:
    writer, document = _Writer(statements.host.read(), statements.host), dict[str, Any]()
    if not statements.protections:
        raise UnsupportedError("Nothing is uncertain, so there is no file to write. Protect something first.")
    for protection in statements.protections:
        if isinstance(protection, DataProtection):
            document.setdefault("data", []).append(writer.of_data(protection))
        elif protection.rows is None:
            document["objective"] = writer.of_coefficients(protection)
        else:
            rows = {"rows": writer.names(protection.rows)}
            document.setdefault("protect", []).append(rows | writer.of_coefficients(protection))
    rules = list(map(writer.of_adaptation, statements.adaptations))
    return document | ({"adapt": rules} if rules else {})


class _Writer:
    def __init__(self, model: LinearModel, host: Host) -> None:
        self._model, self._host = model, host

    def names(self, selection: Selection) -> list[str]:
        """Names and patterns stay as they were given, unless a name may stand for a family."""
        if not self._model.family_marks and all(isinstance(entry, str) for entry in selection.entries):
            return selection.entries
        model, is_row = self._model, selection.axis == "row"
        positions = selection.resolve(model, self._host, strict=False)[0].tolist()
        names = [(model.row_names if is_row else model.names)[k] for k in positions if k != GONE]
        for name in names:
            if len(model.bearers(name, is_row)) > 1:
                raise UnsupportedError(
                    f"A file goes by names, and several {selection.axis}s are called {name!r}. Rename them."
                )
        return names

    def _one_or_more(self, selection: Selection) -> str | list[str]:
        names = self.names(selection)
        return names[0] if len(names) == 1 else names

    def of_coefficients(self, protection: Protection) -> dict[str, Any]:
        options = {
            "variables": protection.variables and self.names(protection.variables),
            "exact": protection.exact,
            "rhs": protection.rhs,
            "groups": {name: self.names(members) for name, members in protection.groups.items()},
        }
        keys = [
            key if isinstance(key, str) else self.names(Selection("variable", [key]))[0]
            for key in (protection.sizes and protection.sizes.keys) or ()
        ]
        options = {key: value for key, value in options.items() if value}
        return options | _bands(protection.bands) | _sizes(protection.sizes, keys)

    def of_data(self, protection: DataProtection) -> dict[str, Any]:
        data, name = protection.data, protection.name
        if not isinstance(data, PlacedData):
            raise UnsupportedError(
                f"{name!r} was traced through a function or is a Param, which a file cannot hold. Say where "
                "it stands with rhs=, obj=, lb=, ub= or fixed=."
            )
        place = self._one_or_more(data.given)
        if PlacedData.of(name, data.place, place, self._model, self._host).keys.keys != data.keys.keys:
            raise UnsupportedError(
                f"A file takes the keys of {name!r} from the names in {data.place}=, which give other keys. "
                f"Pass {data.place}= as names or a pattern."
            )
        rows = [] if protection.certain is None else self.names(protection.certain)
        rows = rows + [THE_OBJECTIVE] * protection.is_certain_in_objective
        certain = {"certain": rows if rows[1:] else rows[0]} if rows else {}
        per = {} if protection.per is None else {"per": protection.per}
        sizes = _sizes(protection.sizes, data.keys.labels)
        return {"name": name, data.place: place} | certain | per | _bands(protection.bands) | sizes

    def of_adaptation(self, adaptation: Adaptation) -> dict[str, Any]:
        table: dict[str, Any] = {"variables": self._one_or_more(adaptation.variables)}
        if adaptation.on and all(keys is None for keys in adaptation.on.values()):
            table["on"] = list(adaptation.on)
        elif adaptation.on is not None:
            table["on"] = {name: _keys(keys) for name, keys in adaptation.on.items()}
        return table | ({"rule": "exact"} if adaptation.is_exact else {})


def _bands(bands: object) -> dict[str, Any]:
    if isinstance(bands, Scenarios):
        return bands.to_dict()
    if not isinstance(bands, Bands):
        raise UnsupportedError("An oracle is code, which a file cannot hold. Use Bands or Scenarios.")
    return bands.to_dict()


def _keys(keys: Any) -> Any:
    if keys is None:
        return "*"
    if isinstance(keys, Past):
        return {"past": keys.to_dict()}
    if isinstance(keys, list | range | tuple):
        return [key if type(key) in (int, str, list) else key_name(key) for key in keys]
    return keys if type(keys) is int else key_name(keys)


def _sizes(sizes: Sizes | None, keys: list[str]) -> dict[str, Any]:
    if sizes is None:
        return {}
    values: Any = (sizes.values if sizes.by_row is None else sizes.by_row.toarray()).tolist()
    return {"table" if sizes.is_table else "scale": dict(zip(keys, values, strict=True)) if keys else values}
