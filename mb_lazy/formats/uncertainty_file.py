"""The uncertainty file: TOML whose keys are the arguments of `Bands` and `protect`."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ..core.errors import InputError, suggestion
from .text import PathLike, read_text

_BAND_KEYS = ("deviations", "lower", "upper", "lower_share", "upper_share", "out_of")
_OBJECTIVE_KEYS = (
    *_BAND_KEYS,
    "deviation",
    "gamma",
    "variables",
    "exact",
    "scale",
    "table",
    "groups",
    "nominal",
)
_ROW_KEYS = (*_OBJECTIVE_KEYS, "rows", "rhs")


@dataclass(frozen=True)
class Entry:
    """One table of the file. `rows` is None for the objective."""

    where: str
    rows: Any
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
        _require_known(document, ("protect", "objective"))
        tables = document.get("protect", [])
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            raise InputError("write [[protect]], with double brackets, above each protection.")
        if not isinstance(document.get("objective", {}), dict):
            raise InputError("write [objective] once, with single brackets.")
        if not tables and "objective" not in document:
            raise InputError("nothing is uncertain. Add a [[protect]] or an [objective] table.")
    entries = [_entry(f"{path}, [[protect]] {k}", table, _ROW_KEYS) for k, table in enumerate(tables, 1)]
    if "objective" in document:
        entries.append(_entry(f"{path}, [objective]", document["objective"], _OBJECTIVE_KEYS))
    return entries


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


def _entry(where: str, table: dict[str, Any], known: tuple[str, ...]) -> Entry:
    with blaming(where):
        _require_known(table, known)
        options = dict(table)
        if "rows" in known and "rows" not in options:
            raise InputError('rows is missing. Add it; rows = "*" protects every inequality.')
        bands = {key: options.pop(key) for key in (*_BAND_KEYS, "deviation", "gamma") if key in options}
        if "nominal" in options:
            bands |= {"scale": options.pop("scale", None), "nominal": options.pop("nominal")}
        return Entry(where, options.pop("rows", None), bands, options)


def uncertainty_text(document: dict[str, Any], comment: str) -> str:
    import tomli_w

    return f"# {comment}\n{tomli_w.dumps(document)}"
