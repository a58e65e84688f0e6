"""The numbers inside an argument, and an argument of the same type with other numbers."""

import array
import copy
import dataclasses
from collections import ChainMap, UserDict, deque
from collections.abc import Iterator, Mapping, MutableMapping
from contextlib import suppress
from decimal import Decimal
from functools import cached_property, reduce
from itertools import islice, product
from numbers import Integral
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.keys import Key, axes_of, fields_of, is_listing, is_number, joined

Copies = dict[int, tuple[Any, Any]]  # each container and its copy, by the container's id
_Path = tuple[int, ...]  # the containers that lead to a part; a back-pointer to one of them is not data


def _is_block(thing: Any) -> bool:
    """An array, Series, Index or DataFrame of numbers and nothing else."""
    if not (
        isinstance(thing, np.ndarray) or (hasattr(type(thing), "to_numpy") and hasattr(type(thing), "astype"))
    ):
        return False
    block = np.asarray(thing)
    return block.dtype.kind in "iuf" or (block.dtype.kind == "O" and all(map(is_number, block.flat)))


def _parts(thing: Any) -> list[tuple[Any, Any]] | None:
    """A container's keys and values; None for anything else. A table is read row by row."""
    if (fields := fields_of(thing)) is not None:
        return list(fields.items())
    if isinstance(thing, Mapping):
        return list(thing.items())
    if hasattr(type(thing), "iloc"):
        keys = product(*thing.axes) if thing.ndim > 1 else zip(thing.index)
        cells = thing.astype(object).to_numpy().flat
        return [(reduce(joined, key, ""), cell) for key, cell in zip(keys, cells, strict=True)]
    return list(enumerate(thing)) if is_listing(thing) else None


def holds_only_numbers(thing: Any, path: _Path = ()) -> bool:
    """In plain containers, which can be copied without running any code of the user's."""
    if is_number(thing) or _is_block(thing):
        return True
    if id(thing) in path or not isinstance(thing, Mapping | list | tuple):
        return False
    parts = thing.values() if isinstance(thing, Mapping) else thing
    return all(holds_only_numbers(part, (*path, id(thing))) for part in parts)


def leaves(thing: Any, key: str = "", alias: str = "", path: _Path = ()) -> Iterator[tuple[str, Any]]:
    """Each part that is no container, with its key. A named tuple's have a second key, by the field's name."""
    if not is_number(thing) and _is_block(thing):
        for index, value in zip(
            product(*axes_of(thing)), np.asarray(thing, dtype=float).ravel().tolist(), strict=True
        ):
            own = reduce(joined, index, key)
            yield own if alias == key else Key.of(own, reduce(joined, index, alias)), value
    elif is_number(thing) or (parts := _parts(thing)) is None:
        yield key if alias == key else Key.of(key, alias), thing
    elif id(thing) not in path:
        names = getattr(thing, "_fields", None) if isinstance(thing, tuple) else None
        for index, part in parts:
            named = joined(alias, names[index] if names else index)
            yield from leaves(part, joined(key, index), named, (*path, id(thing)))


def hides_numbers(thing: Any) -> bool:
    """Whether something that tracing cannot take apart seems to be data."""
    if hasattr(type(thing), "toarray") or (
        hasattr(type(thing), "shape") and not isinstance(thing, np.generic)
    ):
        return True
    inside = [] if callable(thing) else getattr(thing, "__dict__", {}).items()
    return any(is_number(n) for name, part in inside if name[0] != "_" for _, n in leaves(part))


def obstacle(thing: Any) -> str:
    """Why something has no entries, and the remedy."""
    if hasattr(type(thing), "toarray"):
        return "it is a sparse matrix. Pass .toarray(), or its .data as an argument of its own"
    if _is_block(thing) or _parts(thing) is not None:
        return "it holds no numbers. Convert text such as '12.5', or True and False, with float()"
    return (
        f"it is a {type(thing).__name__}. Pass its numbers as an argument of their own, or in a list, dict, "
        "array, DataFrame or dataclass"
    )


def with_numbers(thing: Any, numbers: Floats | None, copies: Copies | None = None) -> Any:
    """A copy in the same types, with these numbers in the order of `leaves`, or else with its own."""
    return _refilled(
        thing, None if numbers is None else iter(numbers.tolist()), {} if copies is None else copies, ()
    )


def _refilled(thing: Any, numbers: Iterator[float] | None, copies: Copies, path: _Path) -> Any:
    if is_number(thing):
        number = thing if numbers is None else next(numbers)
        if isinstance(thing, Decimal):
            return thing if float(thing) == float(number) else Decimal(repr(number))
        return thing if number == thing and isinstance(thing, Integral) else number
    if _is_block(thing):
        filled = thing.copy() if numbers is None else _block_like(thing, numbers)
        if path and numbers is not None and np.array_equal(filled, thing):
            filled = thing.copy()  # its whole numbers may serve as indices
    elif id(thing) in path or (parts := _parts(thing)) is None:
        return thing
    else:
        values = [_refilled(part, numbers, copies, (*path, id(thing))) for _, part in parts]
        if not isinstance(thing, Mapping | list) and all(
            v is part for v, (_, part) in zip(values, parts, strict=True)
        ):
            return thing
        filled = _container_like(thing, [key for key, _ in parts], values)
    copies[id(thing)] = thing, filled
    return filled


def _block_like(thing: Any, numbers: Iterator[float]) -> Any:
    values = np.fromiter(islice(numbers, thing.size), float).reshape(thing.shape)
    if hasattr(type(thing), "iloc"):
        return _pandas_like(thing, values)
    if hasattr(type(thing), "get_loc"):
        return _index_like(thing, values)
    filled = thing.astype(float)
    filled[slice(None) if thing.ndim else ()] = values
    return filled


def _index_like(index: Any, values: Any) -> Any:
    import pandas as pd

    return pd.Index(values, name=index.name)


def _pandas_like(table: Any, cells: Any) -> Any:
    """A column that stays as it was keeps its type, so that its whole numbers can still serve as indices."""
    if table.ndim == 1:
        filled = table.astype(cells.dtype)
        filled.iloc[:] = cells
        return filled
    filled = table.copy()
    for k in range(table.shape[1]):
        column, new = table.iloc[:, k], cells[:, k]
        if not all(map(is_number, new)):
            if any(is_number(leaf) and leaf == leaf for _, leaf in leaves(new.tolist())):
                filled.isetitem(k, new)
        elif not (_is_block(column) and np.array_equal(column, new)):
            filled.isetitem(k, new.astype(float))
    return filled


def _container_like(thing: Any, keys: list[Any], values: list[Any]) -> Any:
    if isinstance(thing, np.void):
        return np.array(tuple(values), _with_floats(np.array([thing]), [tuple(values)])).view(np.recarray)[()]
    if fields_of(thing) is not None:
        return _record_like(thing, dict(zip(keys, values, strict=True)))
    if isinstance(thing, Mapping):
        return _mapping_like(thing, dict(zip(keys, values, strict=True)))
    if hasattr(type(thing), "iloc"):
        return _pandas_like(thing, np.fromiter(values, object, len(values)).reshape(thing.shape))
    if isinstance(thing, np.ndarray):
        if thing.dtype.names:
            values = [value.tolist() for value in values]
        filled = thing.astype(_with_floats(thing, values))
        for k, value in enumerate(values):
            filled[k] = value
        return filled
    if hasattr(type(thing), "get_loc"):
        return _index_like(thing, values)
    if isinstance(thing, deque):
        return type(thing)(values, thing.maxlen)
    if isinstance(thing, array.array):
        return array.array("d" if any(isinstance(v, float) for v in values) else thing.typecode, values)
    with suppress(TypeError, ValueError):
        if len(filled := getattr(thing, "_make", type(thing))(values)) == len(values):
            return filled
    return values  # for a type that cannot be made from its items, such as a range


def _with_floats(records: Any, values: list[Any]) -> Any:
    """The type of a structured array, with floats in the fields whose numbers have moved."""
    if records.dtype.names is None:
        return records.dtype
    fields = [(name, records.dtype[name]) for name in records.dtype.names]
    wide = [(name, float, kind.shape) if kind.base.kind in "iuf" else (name, kind) for name, kind in fields]
    moved = np.array(values, wide)
    return [
        own if np.array_equal(moved[own[0]], records[own[0]]) else other
        for own, other in zip(fields, wide, strict=True)
    ]


def _record_like(record: Any, fields: dict[str, Any]) -> Any:
    """A dataclass is made anew, so that what its __post_init__ derives follows the data."""
    if isinstance(record, SimpleNamespace):
        vars(filled := copy.copy(record)).update(fields)
        return filled
    filled = dataclasses.replace(record, **fields)
    for name, value in getattr(record, "__dict__", {}).items():
        if not isinstance(getattr(type(record), name, None), cached_property):
            vars(filled).setdefault(name, value)
    return filled


def _mapping_like(mapping: Any, parts: dict[Any, Any]) -> Any:
    if isinstance(mapping, MutableMapping):
        # A shallow copy of an unknown type might share its store with the original.
        filled = (copy.copy if isinstance(mapping, dict | UserDict | ChainMap) else copy.deepcopy)(mapping)
        with suppress(TypeError):  # some dicts are frozen
            for key, part in parts.items():
                filled[key] = part
            return filled
    with suppress(TypeError, ValueError):
        if list(filled := type(mapping)(parts)) == list(parts):
            return filled
    return parts
