"""The keys of named data, and matching other things of its shape to them."""

import dataclasses
import math
import re
import reprlib
from collections.abc import Iterable, Iterator, Sequence, ValuesView
from decimal import Decimal
from functools import cached_property
from itertools import product
from numbers import Integral, Real
from types import SimpleNamespace
from typing import Any, Self

import numpy as np

from .arrays import Bools, Floats, Ints
from .errors import InputError, suggestion
from .names import Matcher, NameLookup, is_pattern, key_name, matches


def label(name: str, key: str) -> str:
    return f"{name}[{key}]" if key else name


def joined(prefix: str, key: object) -> str:
    return f"{prefix},{key_name(key)}" if prefix else key_name(key)


def is_number(thing: object) -> bool:
    return isinstance(thing, float | Real | Decimal) and not isinstance(thing, bool | np.timedelta64)


def fields_of(thing: Any) -> dict[str, Any] | None:
    """Of a dataclass, a namespace or one record of a structured array."""
    if dataclasses.is_dataclass(type(thing)):
        return {field.name: getattr(thing, field.name) for field in dataclasses.fields(thing) if field.init}
    if isinstance(thing, np.void) and thing.dtype.names:
        return {name: thing[name] for name in thing.dtype.names}
    return dict(vars(thing)) if isinstance(thing, SimpleNamespace) else None


def is_data_array(thing: Any) -> bool:
    """Of xarray, in which linopy's users keep their data."""
    return hasattr(type(thing), "to_series") and hasattr(type(thing), "coords") and thing.ndim > 0


def is_param(thing: Any) -> bool:
    """An indexed one of Pyomo, whose members are no numbers if it is mutable."""
    return hasattr(type(thing), "extract_values_sparse") and thing.is_indexed()


def axes_of(block: Any) -> Iterable[Any]:
    """The labels along each axis of an array, Series, DataFrame or DataArray."""
    if is_data_array(block):
        return [[key_name(label) for label in block.get_index(dim)] for dim in block.dims]
    return block.axes if hasattr(type(block), "axes") else map(range, block.shape)


def keyed_parts(thing: Any) -> Iterable[tuple[Any, Any]] | None:
    """The keys and values of a dict, Series, DataArray, Param or record, or the rows of a DataFrame."""
    if is_param(thing):
        return thing.extract_values().items()
    if is_data_array(thing):
        return zip(product(*axes_of(thing)), thing.values.flat, strict=True)
    if (fields := fields_of(thing)) is not None:
        return fields.items()
    if hasattr(thing, "iterrows"):
        return thing.iterrows()
    return thing.items() if callable(getattr(thing, "items", None)) else None


def is_listing(thing: Any) -> bool:
    """Whether its parts go by position."""
    if isinstance(thing, np.ndarray) or hasattr(type(thing), "to_numpy"):
        return getattr(thing, "ndim", 0) > 0 and not hasattr(thing, "iloc") and not is_data_array(thing)
    return isinstance(thing, Sequence | ValuesView) and not isinstance(thing, str | bytes | bytearray)


def _has_numbers(thing: Any) -> bool:
    if (keyed := keyed_parts(thing)) is not None:
        return any(_has_numbers(part) for _, part in keyed)
    return any(map(_has_numbers, thing)) if is_listing(thing) else is_number(thing)


def _is_record(thing: Any) -> bool:
    return keyed_parts(thing) is not None or (is_listing(thing) and not all(map(_has_numbers, thing)))


def _branches_of(keys: Iterable[str]) -> dict[str, dict[str, None]]:
    branches: dict[str, dict[str, None]] = {}
    for key in keys:
        prefix = ""
        for part in key.split(","):
            branches.setdefault(prefix, {})[prefix := joined(prefix, part)] = None
    return branches


class Key(str):
    """A key that goes by position in a named tuple, and knows its other spelling, by the field's name."""

    by_field: str

    @classmethod
    def of(cls, text: str, by_field: str) -> Self:
        key = cls(text)
        key.by_field = by_field
        return key


class Keys:
    """A key is spelt as gurobipy spells an index: "3", "north,3", or "" for a single number."""

    def __init__(self, name: str, keys: list[str], aliases: Sequence[str] = ()) -> None:
        self.name, self.keys, self.aliases = name, keys, aliases

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def labels(self) -> list[str]:
        return [label(self.name, key) for key in self.keys]

    @cached_property
    def _by_field(self) -> list[str]:
        """Empty unless the data holds named tuples."""
        spelt = [key.by_field if isinstance(key, Key) else key for key in self.keys]
        return spelt if spelt != self.keys else []

    @cached_property
    def _lookup(self) -> NameLookup:
        dates = [key.replace(" 00:00:00", "") for key in self.keys]
        by_field = [label(self.name, key) for key in self._by_field]
        spellings = (self.aliases, by_field, self._by_field, dates, self.labels, self.keys)
        return NameLookup({text: k for texts in spellings for k, text in enumerate(texts)})

    @cached_property
    def _branches(self) -> dict[str, dict[str, None]]:
        """For each start of a key, the starts that are one part longer."""
        return _branches_of(self._by_field) | _branches_of(self.keys)

    def find(self, key: object) -> int | None:
        """By key, as `name[key]`, or by the name of the row or variable that the entry stands in."""
        found = self._lookup.get(key_name(key))
        if found is None and isinstance(key, Integral) and 0 <= int(key) < len(self) and self._is_unnumbered:
            return int(key)
        return found

    @cached_property
    def _is_unnumbered(self) -> bool:
        """Only then can a whole number stand for a position."""
        return not re.search(r"[\d,]", "".join(self.keys))

    def unknown(self, argument: str, key: object) -> InputError:
        listed = ", ".join(map(repr, self.keys[:5])) + ", ..." * (len(self) > 5)
        return InputError(
            f"{argument} has the key {key!r}, which {self.name!r} lacks."
            f"{suggestion(key_name(key), self.keys[:20_000])} Use its own keys: {listed}."
        )

    def select(self, argument: str, wanted: Any) -> Ints:
        """The positions of one key or several. A pattern, or the start of a longer key, stands for many."""
        if (stretch := self.stretch(wanted)) is not None:
            return np.arange(*stretch)
        is_one = isinstance(wanted, str) or not isinstance(wanted, Iterable)
        is_one = is_one or (isinstance(wanted, tuple) and self.find(wanted) is not None)
        positions = []
        for key in [wanted] if is_one else wanted:
            text, found = key_name(tuple(key) if isinstance(key, list) else key), self.find(key)
            if found is None:
                found = self.find(text)
            several = [found] if found is not None else self._matching(text + ",*" * (not is_pattern(text)))
            if not several:
                raise self.unknown(argument, key)
            positions += several
        return np.unique(np.array(positions, dtype=np.int64))

    def _matching(self, pattern: str) -> list[int]:
        return self._matcher.matches(pattern) or matches(pattern, self._by_field)

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher(self.keys)

    @cached_property
    def _first_number(self) -> int | None:
        """If the keys count up from it."""
        first = int(self.keys[0]) if self.keys and self.keys[0].isdecimal() else 0
        return first if self.keys == list(map(str, range(first, first + len(self)))) else None

    def stretch(self, wanted: Any) -> tuple[int, int] | None:
        """The first position and the end, if `wanted` is a range of keys that count up."""
        if not (isinstance(wanted, range) and wanted and wanted.step == 1) or self._first_number is None:
            return None
        start, stop = wanted.start - self._first_number, wanted.stop - self._first_number
        return (start, stop) if start >= 0 and stop <= len(self) else None

    def has_part(self, axis: int) -> Bools:
        commas = axis if axis >= 0 else -1 - axis
        return np.array([bool(key) and key.count(",") >= commas for key in self.keys], dtype=bool)

    def split(self, argument: str, axis: int, entries: Ints) -> tuple[list[str], list[list[str]]]:
        """For each of these entries, the part at `axis` of its key, and the other parts."""
        if len(short := entries[~self.has_part(axis)[entries]]):
            raise InputError(
                f"{argument}={axis} asks for a part of each key, which {self.labels[short[0]]} does not have. "
                "The parts count from 0, and -1 is the last."
            )
        rests = [self.keys[entry].split(",") for entry in entries.tolist()]
        return [rest.pop(axis) for rest in rests], rests

    def align(self, argument: str, given: Any) -> dict[int, Any]:
        """The parts of something shaped like the data, by position. Dicts and Series may leave some out."""
        if self.keys == [""] and keyed_parts(given) is None:
            return {0: given}
        if is_listing(given) and len(given) == len(self) and not self._by_name("", given):
            is_nested = any("," in key for key in self.keys)
            if not (is_nested and any(map(_is_record, given))):
                return dict(enumerate(given))
        found: dict[int, Any] = {}
        for position, part in self._descend(argument, "", given):
            repeats = self._repeats.get(self.keys[position], ()) if position in found else ()
            found[next((k for k in repeats if k not in found), position)] = part
        if not found and list(keyed_parts(given) or ()) and not _has_numbers(given):
            raise InputError(
                f"{argument} holds no numbers; got {reprlib.repr(given)}. Convert text with float()."
            )
        return found

    @cached_property
    def _repeats(self) -> dict[str, list[int]]:
        """The later entries of each key that a table's index has more than once."""
        repeats: dict[str, list[int]] = {}
        for position, key in enumerate(self.keys):
            if key.endswith(f"#{position}"):
                repeats.setdefault(key.rpartition("#")[0], []).append(position)
        return repeats

    def _by_name(self, prefix: str, given: Any) -> list[tuple[str, Any]]:
        """The fields of a named tuple, if the data has them under these names."""
        pairs = zip(getattr(given, "_fields", ()), given, strict=False) if isinstance(given, tuple) else ()
        parts = [(joined(prefix, name), part) for name, part in pairs if _has_numbers(part)]
        return parts if all(self.find(key) is not None or key in self._branches for key, _ in parts) else []

    def _parts(self, argument: str, prefix: str, given: Any) -> list[tuple[Any, Any]]:
        if (keyed := keyed_parts(given)) is not None:
            return [(joined(prefix, key) if prefix else key, part) for key, part in keyed]
        if by_name := self._by_name(prefix, given):
            return by_name
        branches = self._branches[prefix]
        if is_listing(given):
            parts = list(given if len(given) == len(branches) else filter(_has_numbers, given))
            if len(parts) == len(branches):
                return list(zip(branches, parts, strict=True))
        raise InputError(
            f"{argument} is not shaped like {label(self.name, prefix)}, which has "
            f"{len(branches)} entries; got {reprlib.repr(given)}. Give one for each, or a dict."
        )

    def _descend(self, argument: str, prefix: str, given: Any) -> Iterator[tuple[int, Any]]:
        for key, part in self._parts(argument, prefix, given):
            if (position := self.find(key)) is not None:
                yield position, part
            elif key_name(key) in self._branches:
                yield from self._descend(argument, key_name(key), part)
            elif _has_numbers(part) and not (is_number(part) and math.isnan(part)):  # text, or a gap in it
                raise self.unknown(argument, key)

    def numbers(self, argument: str, given: Any, nominal: Floats) -> dict[int, float]:
        """Like `align`, less the entries whose `nominal` value is itself no finite number."""
        found = {}
        for position, part in self.align(argument, given).items():
            number = part if isinstance(part, Real) or np.size(part) != 1 else np.ravel(part)[0]
            if math.isfinite(nominal[position]):
                if not isinstance(number, Real | Decimal) or not math.isfinite(number):
                    raise InputError(
                        f"{argument} has {reprlib.repr(part)} for {self.labels[position]}. Give a finite number."
                    )
                found[position] = float(number)
        return found
