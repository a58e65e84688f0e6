"""The keys of named data, and matching other things of its shape to them."""

import math
import re
import reprlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import numpy as np

from .arrays import Floats, Ints
from .errors import InputError, suggestion
from .names import NameLookup, is_pattern, key_name, matches


def label(name: str, key: str) -> str:
    return f"{name}[{key}]" if key else name


def joined(prefix: str, key: object) -> str:
    return f"{prefix},{key_name(key)}" if prefix else key_name(key)


def keyed_parts(thing: Any) -> Iterable[tuple[Any, Any]] | None:
    """The keys and values of a dict or Series, or the rows of a DataFrame."""
    if hasattr(thing, "iterrows"):
        return thing.iterrows()
    return thing.items() if isinstance(thing, Mapping) or hasattr(thing, "items") else None


def is_listing(thing: object) -> bool:
    return thing.ndim > 0 if isinstance(thing, np.ndarray) else isinstance(thing, list | tuple)


class Keys:
    """A key is spelt as gurobipy spells an index: "3", "north,3", or "" for a single number."""

    def __init__(self, name: str, keys: list[str], aliases: Sequence[str] = ()) -> None:
        self.name, self.keys, self._aliases = name, keys, aliases

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def labels(self) -> list[str]:
        return [label(self.name, key) for key in self.keys]

    @cached_property
    def _lookup(self) -> NameLookup:
        dates = [key.replace(" 00:00:00", "") for key in self.keys]
        spellings = (self._aliases, dates, self.labels, self.keys)
        return NameLookup({text: k for texts in spellings for k, text in enumerate(texts)})

    @cached_property
    def _branches(self) -> dict[str, dict[str, None]]:
        """For each start of a key, the starts that are one part longer."""
        branches: dict[str, dict[str, None]] = {}
        for key in self.keys:
            prefix = ""
            for part in key.split(","):
                branches.setdefault(prefix, {})[prefix := joined(prefix, part)] = None
        return branches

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
        is_one = isinstance(wanted, str) or not isinstance(wanted, Iterable)
        is_one = is_one or (isinstance(wanted, tuple) and self.find(wanted) is not None)
        positions = []
        for key in [wanted] if is_one else wanted:
            text, found = key_name(tuple(key) if isinstance(key, list) else key), self.find(key)
            if found is None:
                found = self.find(text)
            several = (
                [found] if found is not None else matches(text + ",*" * (not is_pattern(text)), self.keys)
            )
            if not several:
                raise self.unknown(argument, key)
            positions += several
        return np.unique(np.array(positions, dtype=np.int64))

    def align(self, argument: str, given: Any) -> dict[int, Any]:
        """The parts of something shaped like the data, by position. Dicts and Series may leave some out."""
        if self.keys == [""] and keyed_parts(given) is None:
            return {0: given}
        if is_listing(given) and len(given) == len(self):
            return dict(enumerate(given))
        return dict(self._descend(argument, "", given))

    def _descend(self, argument: str, prefix: str, given: Any) -> Iterator[tuple[int, Any]]:
        if (keyed := keyed_parts(given)) is not None:
            parts = [(joined(prefix, key) if prefix else key, part) for key, part in keyed]
        elif is_listing(given) and len(given) == len(self._branches[prefix]):
            parts = list(zip(self._branches[prefix], given, strict=True))
        else:
            raise InputError(
                f"{argument} is not shaped like {label(self.name, prefix)}, which has "
                f"{len(self._branches[prefix])} entries; got {reprlib.repr(given)}. Give one for each, or a dict."
            )
        for key, part in parts:
            if (position := self.find(key)) is not None:
                yield position, part
            elif key_name(key) in self._branches:
                yield from self._descend(argument, key_name(key), part)
            else:
                raise self.unknown(argument, key)

    def numbers(self, argument: str, given: Any, nominal: Floats) -> dict[int, float]:
        """Like `align`, less the entries whose `nominal` value is itself no finite number."""
        found = {}
        for position, part in self.align(argument, given).items():
            number = part if isinstance(part, Real) or np.size(part) != 1 else np.ravel(part)[0]
            if math.isfinite(nominal[position]):
                if not isinstance(number, Real) or not math.isfinite(number):
                    raise InputError(
                        f"{argument} has {reprlib.repr(part)} for {self.labels[position]}. Give a finite number."
                    )
                found[position] = float(number)
        return found
