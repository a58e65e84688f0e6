"""The state of a rolling run as JSON: nested dataclasses, field by field, under a version and a checksum."""

import dataclasses
import hashlib
import json
import os
from collections.abc import Callable
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import InputError
from .text import PathLike, read_text, replacing, within_memory

FORMAT, VERSION = "mb_lazy rolling state", 1
_HUGE = 1e200
_T = TypeVar("_T")


def write_state(path: PathLike, state: object) -> None:
    body = _plain(state)
    document = {"format": FORMAT, "version": VERSION, "checksum": _checksum(body), "state": body}
    with replacing(path) as scratch, scratch.open("w", encoding="ascii") as file:
        file.write(json.dumps(document, allow_nan=False) + "\n")
        file.flush()
        if scratch.is_file():
            os.fsync(file.fileno())  # or a power cut could leave the new name on an empty file


@within_memory
def read_state(path: PathLike, kind: type[_T]) -> _T:
    text, remedy = read_text(path, "state file"), "Restore a copy, or replay the history with rolling."
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path} is not a whole state file of a rolling run. {remedy}")
    if isinstance(version := document.get("version"), int) and version > VERSION:
        raise InputError(
            f"{path} has version {str(version)[:20]} of the format, and this mb_lazy reads {VERSION}. Upgrade mb_lazy."
        )
    try:
        if version != VERSION or document.get("checksum") != _checksum(document.get("state")):
            raise ValueError
        state: _T = _reader(cast(Any, kind))(document["state"])
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError):
        raise InputError(f"{path} was changed or damaged after it was saved. {remedy}") from None
    return state


def _checksum(body: object) -> str:
    """The layout of the text does not count."""
    return hashlib.sha256(json.dumps(body, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _plain(thing: Any) -> Any:
    if dataclasses.is_dataclass(thing):
        return {field.name: _plain(getattr(thing, field.name)) for field in dataclasses.fields(thing)}
    if isinstance(thing, np.ndarray):  # JSON has no infinity
        return (thing.clip(-_HUGE, _HUGE) if thing.dtype.kind == "f" else thing).tolist()
    return list(map(_plain, thing)) if isinstance(thing, list) else thing


@cache
def _reader(kind: Any) -> Callable[[Any], Any]:
    if kind in (Floats, Ints):
        return lambda value: np.array(value, dtype=float if kind == Floats else np.int64)
    if get_origin(kind) in (Union, UnionType):
        (read,) = (_reader(part) for part in get_args(kind) if part is not NoneType)
        return lambda value: None if value is None else read(value)
    if get_origin(kind) is list:
        return lambda value: list(map(_reader(get_args(kind)[0]), value))
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        readers = {name: _reader(part) for name, part in get_type_hints(kind).items()}
        return lambda value: kind(**{name: read(value[name]) for name, read in readers.items()})
    return kind  # type: ignore[no-any-return]
