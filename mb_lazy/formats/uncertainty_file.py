"""The uncertainty file: TOML whose keys are the arguments of `Bands` and of the handle's methods."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ..core.errors import InputError, suggestion
from .text import PathLike, read_text

_BAND_KEYS = (
    "deviations",
    "lower",
    "upper",
    "lower_share",
    "upper_share",
    "out_of",
    "deviation",
    "gamma",
    "row_factors",
    "scenarios",
    "values",
)
_SET_KEYS = (*_BAND_KEYS, "scale", "table", "nominal")
_OBJECTIVE_KEYS = (*_SET_KEYS, "variables", "exact", "groups")
# For each kind of table, the key that it needs and the others that it may have.
_TABLES = {
    "protect": ("rows", (*_OBJECTIVE_KEYS, "rhs")),
    "objective": (None, _OBJECTIVE_KEYS),
    "data": ("name", (*_SET_KEYS, "certain", "per", "rhs", "obj", "lb", "ub", "fixed")),
    "adapt": ("variables", ("on", "rule")),
}
_EXAMPLES = {
    "rows": 'rows = "*" protects every inequality',
    "name": 'for example name = "demand"',
    "variables": 'for example variables = "stock*"',
}


@dataclass(frozen=True)
class Entry:
    """One table of the file. `subject` is its rows, name or variables."""

    where: str
    kind: str
    subject: Any
    bands: dict[str, Any]
    options: dict[str, Any]


@contextmanager
def blaming(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"{where}: {error}") from None


def read_spec(path: PathLike) -> list[Entry]:
    text = read_text(path, "uncertainty file", comment=r"#[^\"']*$|^\s*#.*")
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.{_toml_hint(text, str(error))}") from None
    with blaming(str(path)):
        _require_known(document, tuple(_TABLES))
        if not isinstance(document.get("objective", {}), dict):
            raise InputError("write [objective] once, with single brackets.")
        tables = []
        for kind in _TABLES:
            listed = document.get(kind, [])
            if kind == "objective":
                tables += [(f"{path}, [objective]", kind, listed)] * (kind in document)
            elif isinstance(listed, list) and all(isinstance(table, dict) for table in listed):
                tables += [(f"{path}, [[{kind}]] {k}", kind, table) for k, table in enumerate(listed, 1)]
            else:
                raise InputError(f"write [[{kind}]], with double brackets, above each such table.")
        if all(kind == "adapt" for _, kind, _ in tables):
            raise InputError("nothing is uncertain. Add a [[protect]], [[data]] or [objective] table.")
    return [_entry(*table) for table in tables]


def _toml_hint(text: str, message: str) -> str:
    found = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(found[1]) - 1].strip() if found else text.strip().rsplit("\n", 1)[-1]
    if odd := re.search("[\u00a0\u200b\u2013\u2212\u2018\u2019\u201c\u201d]", line):
        return f" Replace the typographic character {odd[0]!a} in {line[:80]!r} with a plain one."
    return f" Correct {line[:80]!r}."


def _require_known(table: dict[str, Any], known: tuple[str, ...]) -> None:
    for key in table:
        if key not in known:
            raise InputError(f"unknown key {key!r}.{suggestion(key, known)} Known here: {', '.join(known)}.")


def _entry(where: str, kind: str, table: dict[str, Any]) -> Entry:
    with blaming(where):
        (needed, others), options = _TABLES[kind], dict(table)
        _require_known(table, (needed, *others) if needed else others)
        if needed and needed not in options:
            raise InputError(f"{needed} is missing. Add it; {_EXAMPLES[needed]}.")
        if kind == "data" and options.keys().isdisjoint(others[-5:]):
            raise InputError(
                'nothing says where the data stands. Add one of rhs, obj, lb, ub and fixed, as in rhs = "need*".'
            )
        bands = {key: options.pop(key) for key in _BAND_KEYS if key in options}
        if "nominal" in options:
            bands |= {"scale": options.pop("scale", None), "nominal": options.pop("nominal")}
        return Entry(where, kind, options.pop(needed) if needed else None, bands, options)


def uncertainty_text(document: dict[str, Any], comment: str) -> str:
    import tomli_w

    return f"# {comment}\n{tomli_w.dumps(document)}"
