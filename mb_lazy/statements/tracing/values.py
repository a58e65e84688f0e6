"""The numbers inside an argument, and an argument of the same type with other numbers."""

import copy
from collections.abc import Iterator, Mapping, MutableMapping
from decimal import Decimal
from functools import reduce
from itertools import islice, product
from numbers import Real
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.keys import joined


def _is_number(thing: object) -> bool:
    return isinstance(thing, Real) and not isinstance(thing, bool | Decimal)


def _is_block(thing: Any) -> bool:
    """An array, Series or DataFrame."""
    return isinstance(thing, np.ndarray) or hasattr(thing, "to_numpy")


def holds_only_numbers(thing: Any) -> bool:
    if _is_block(thing):
        block = np.asarray(thing)
        return block.dtype.kind in "iuf" or (block.dtype.kind == "O" and all(map(_is_number, block.flat)))
    if isinstance(thing, Mapping | list | tuple):
        return all(map(holds_only_numbers, thing.values() if isinstance(thing, Mapping) else thing))
    return _is_number(thing)


def obstacle(thing: Any) -> str:
    """Why an argument has no entries, and the remedy."""
    if hasattr(thing, "toarray"):
        return "it is a sparse matrix. Pass .toarray(), or its .data as an argument of its own"
    if hasattr(thing, "items") and (
        other := [k for k, part in thing.items() if not holds_only_numbers(part)]
    ):
        return f"its {other[0]!r} is not made of numbers. Pass the numbers as an argument of their own"
    return (
        f"it is a {type(thing).__name__}, and must be a number, or a list, dict, array, Series or DataFrame of "
        "numbers and nothing else. Pass the numbers as an argument of their own"
    )


def entries(thing: Any, prefix: str = "") -> Iterator[tuple[str, float]]:
    """Each number with its key. A table is read row by row."""
    if _is_block(thing):
        axes = thing.axes if hasattr(thing, "axes") else map(range, thing.shape)
        for parts, value in zip(product(*axes), np.asarray(thing, dtype=float).ravel().tolist(), strict=True):
            yield reduce(joined, parts, prefix), value
    elif isinstance(thing, Mapping | list | tuple):
        for key, part in thing.items() if isinstance(thing, Mapping) else enumerate(thing):
            yield from entries(part, joined(prefix, key))
    else:
        yield prefix, float(thing)


def with_numbers(thing: Any, numbers: Floats | None) -> Any:
    """A copy in the same types, with these numbers in the order of `entries`, or else with its own."""
    return _refilled(thing, None if numbers is None else iter(numbers.tolist()))


def _refilled(thing: Any, numbers: Iterator[float] | None) -> Any:
    if _is_block(thing):
        if numbers is None:
            return thing.copy()
        filled = thing.astype(float)
        values = np.fromiter(islice(numbers, thing.size), float).reshape(thing.shape)
        (filled.iloc if hasattr(filled, "iloc") else filled)[slice(None) if thing.ndim else ()] = values
        return filled
    if isinstance(thing, Mapping):
        parts = {key: _refilled(part, numbers) for key, part in thing.items()}
        if not isinstance(thing, MutableMapping):
            return type(thing)(parts)  # type: ignore[call-arg]
        filled = copy.copy(thing)
        filled.update(parts)
        return filled
    if isinstance(thing, list | tuple):
        return getattr(thing, "_make", type(thing))([_refilled(part, numbers) for part in thing])
    number = thing if numbers is None else next(numbers)
    return thing if number == thing and isinstance(thing, int) else number
