"""`mb_lazy.past`: what a variable sees, worked out from the period in its name."""

import itertools
import re
from bisect import bisect_left
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from ...core.arguments import whole_number
from ...core.arrays import Bools, Ints
from ...core.errors import InputError
from ...core.keys import Keys
from ...core.names import indices_in, listing
from .sight import Windows

_WHOLE = re.compile(r"-?\d+")
_DATE = re.compile(r"\d{4}-\d\d.*")
_MIDNIGHT = re.compile(r"[ T_]00:00:00(\.0+)?$")


@dataclass(frozen=True)
class Past:
    """Made by `mb_lazy.past`."""

    lag: int = 1
    memory: int | None = None
    own: bool = False
    axis: int = -1
    index: int = -1

    def to_dict(self) -> dict[str, Any]:
        """As a table in an uncertainty file."""
        values = {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name) != f.default}
        return {"lag": self.lag} | values

    def in_words(self, name: str) -> str:
        until = {0: "its own period", 1: "the period before its own"}.get(
            self.lag, f"{self.lag} periods before its own"
        )
        what = f"its own {name}" if self.own else name
        if self.memory == 1:
            return f"{what} of {until}"
        return f"{what} up to {until}" + f", the last {self.memory} periods only" * (self.memory is not None)


def past(
    lag: int = 1, *, memory: int | None = None, own: bool = False, axis: int = -1, index: int = -1
) -> Past:
    """For `adapt(..., on={name: past()})`: each variable sees the periods at least `lag` before its own.

    memory: only the last so many of those periods.
    own:    only the entries whose other key parts, such as a product, are among the variable's other indices.
    axis:   which part of an entry's key is its period. Periods are in the data's order.
    index:  which index in a variable's name is its period.
    """
    if not isinstance(own, bool | np.bool_):
        raise InputError(f"own must be True or False; got {own!r}.")
    return Past(
        whole_number("lag", lag, 0, 10**9),
        None if memory is None else whole_number("memory", memory, 1, 10**9),
        bool(own),
        whole_number("axis", axis, -99, 99),
        whole_number("index", index, -99, 99),
    )


def _plain(part: str) -> str:
    """A date may come with or without its time, and a model file has no blanks in its names."""
    return part if part.isalnum() else _MIDNIGHT.sub("", part.strip()).replace(" ", "_")


class Timeline:
    """The moving entries of one name, listed by period; with `own`, first by the rest of their keys."""

    def __init__(self, keys: Keys, moves: Bools, axis: int, own: bool) -> None:
        self._name, self._own = keys.name, own
        moving = np.flatnonzero(moves)
        # An entry that is certain still marks a period, if its key has that part.
        known = np.flatnonzero(moves | keys.has_part(axis))
        periods, others = keys.split("axis", axis, known)
        periods, rests = list(map(_plain, periods)), [tuple(map(_plain, rest)) for rest in others]
        self._periods = {period: k for k, period in enumerate(self._in_order(periods, rests))}
        self._groups: dict[tuple[str, ...], int] = {}
        group = np.array(
            [self._groups.setdefault(r if own else (), len(self._groups)) for r in rests], np.int64
        )
        place = (group * len(self._periods) + [self._periods[period] for period in periods])[moves[known]]
        order = np.argsort(place, kind="stable")
        self.entries: Ints = moving[order]
        self._place = place[order]

    def _in_order(self, periods: list[str], rests: list[tuple[str, ...]]) -> list[str]:
        """Where a series skips some periods, their first appearance does not tell the order."""
        series: dict[tuple[str, ...], list[str]] = {}
        for period, rest in zip(periods, rests, strict=True):
            series.setdefault(rest, []).append(period)
        steps = {step for own in series.values() for step in itertools.pairwise(own)}
        distinct = list(dict.fromkeys(periods))
        orders = [distinct, list(dict.fromkeys([*max(series.values(), key=len, default=[]), *distinct]))]
        for form, key in ((_WHOLE, int), (_DATE, str)):
            if all(map(form.fullmatch, distinct)):
                orders.insert(0, sorted(distinct, key=key))
        for order in orders:
            rank = {period: k for k, period in enumerate(order)}
            if all(rank[earlier] <= rank[later] for earlier, later in steps):
                return order
        raise InputError(
            f"The periods of {self._name!r} come in different orders in different parts of it, so past() cannot "
            "tell which is earlier. Sort the data by period, or check axis=."
        )

    @cached_property
    def _numbers(self) -> list[int]:
        """The periods, if they are all whole numbers."""
        return list(map(int, self._periods)) if all(map(_WHOLE.fullmatch, self._periods)) else []

    def _position(self, name: str, period: str) -> int:
        """Beside dates or text, a number is a position. Beside numbers it may lie outside, as opening stock does."""
        if period in self._periods:
            return self._periods[period]
        if _WHOLE.fullmatch(period):
            number, numbers, count = int(period), self._numbers, len(self._periods)
            if not numbers and -1 <= number <= count:
                return number
            if numbers and numbers[0] <= numbers[-1] and numbers[0] - count <= number <= numbers[-1] + count:
                if not numbers[0] <= number <= numbers[-1]:
                    return number - numbers[0] if number < numbers[0] else count - 1 + number - numbers[-1]
                if numbers[at := bisect_left(numbers, number)] == number:  # spelt otherwise, as 07
                    return at
        raise InputError(
            f"past() takes {period!r} for the period of {name!r}, but the periods of {self._name!r} are "
            f"{listing(list(self._periods))}. Say with index= which index of the name is the period, and with "
            "axis= which part of the data's keys."
        )

    def windows(self, past: Past, variables: Ints, names: list[str]) -> Windows:
        """Onto `entries`."""
        found: list[tuple[int, int, int]] = []
        lengths = sorted({len(rest) for rest in self._groups})
        for variable in variables.tolist() if lengths else ():
            indices = list(map(_plain, indices_in(name := names[variable])))
            if not -len(indices) <= past.index < len(indices):
                raise InputError(
                    f"past() reads a variable's period from its name, and {name!r} has no index at "
                    f"index={past.index}. Name the variables like 'make[3]', or list the keys in on=."
                )
            position = self._position(name, indices.pop(past.index))
            for rest in {rest for k in lengths for rest in itertools.permutations(indices, k)}:
                if rest in self._groups:
                    found.append((variable, self._groups[rest], position))
        if len(variables) and lengths and not found:
            raise InputError(
                f"With own=True, {names[variables[0]]!r} sees nothing: none of its other indices is part of a key "
                f"of {self._name!r}, such as {','.join(next(iter(self._groups)))!r}. Index both alike, or drop own."
            )
        seeing, group, period = np.array(found, dtype=np.int64).reshape(-1, 3).T
        count, end = len(self._periods), period - past.lag + 1
        begin = np.zeros_like(end) if past.memory is None else end - past.memory
        start, stop = (np.searchsorted(self._place, group * count + k.clip(0, count)) for k in (begin, end))
        return Windows(seeing, start, stop)
