"""Which entries each adapting variable may react to, without listing every pair."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Ints, gather, owners, pointers


class Windows(NamedTuple):
    """Each lets its variable see a stretch of a list of entries. Those of one variable share no entry."""

    variable: Ints
    start: Ints
    stop: Ints

    def take(self, chosen: Ints | Bools) -> "Windows":
        return Windows(*(values[chosen] for values in self))

    @classmethod
    def joined(cls, parts: "list[Windows]") -> "Windows":
        """By rising variable, and without the empty ones."""
        windows = cls(*(np.concatenate([np.empty(0, np.int64), *(p[k] for p in parts)]) for k in range(3)))
        windows = windows.take(windows.start < windows.stop)
        return windows.take(np.argsort(windows.variable, kind="stable"))


@dataclass(frozen=True, eq=False)
class Sight:
    """Entries are numbered through all names."""

    adapting: Ints  # the variables that follow a rule, rising; some may see nothing
    windows: Windows  # by rising variable
    entries: Ints  # the list that the windows look at
    unlimited: Ints  # the variables for which the user listed no keys
    exact: list[int]  # the variables that follow no rule, and are chosen once all data is known

    def counts(self, width: int) -> Ints:
        """How many entries each column sees."""
        variable, start, stop = self.windows
        return np.bincount(variable, stop - start, width).astype(np.int64)

    @property
    def seeing(self) -> Ints:
        """The variables that see anything."""
        return np.unique(self.windows.variable)

    def seen_by(self, variable: int) -> Ints:
        own, start, stop = self.windows
        windows = range(*np.searchsorted(own, [variable, variable + 1]))
        return np.concatenate([self.entries[:0], *(self.entries[start[k] : stop[k]] for k in windows)])

    def pairs(self) -> tuple[Ints, Ints]:
        """Every variable and entry, both rising."""
        variable, start, stop = self.windows
        ptr = pointers(stop - start)
        window = owners(ptr)
        variable, entry = variable[window], self.entries[np.arange(ptr[-1]) + (start - ptr[:-1])[window]]
        order = np.argsort(variable * (entry.max(initial=0) + 1) + entry, kind="stable")
        return variable[order], entry[order]

    @cached_property
    def _places(self) -> Ints:
        """A rising number for each entry and position in the list."""
        return np.sort(self.entries * len(self.entries) + np.arange(len(self.entries)))

    @cached_property
    def _window_ptr(self) -> Ints:
        return pointers(np.append(np.bincount(self.windows.variable), 0))

    def allows(self, variable: Ints, entry: Ints) -> Bools:
        ptr, window = gather(self._window_ptr, np.minimum(variable, len(self._window_ptr) - 2))
        pair = owners(ptr)
        first = entry[pair] * len(self.entries)
        before, through = (np.searchsorted(self._places, first + ends[window]) for ends in self.windows[1:])
        return np.bincount(pair[before < through], minlength=len(variable)) > 0

    def among(self, variable: int, entries: Ints) -> Ints:
        """Those that it sees."""
        own, start, stop = self.windows
        first, is_seen = entries * len(self.entries), np.zeros(len(entries), dtype=bool)
        for k in range(*own.searchsorted([variable, variable + 1])):
            is_seen |= self._places.searchsorted(first + start[k]) < self._places.searchsorted(
                first + stop[k]
            )
        return entries[is_seen]

    def only(self, variable: Ints, entry: Ints) -> "Sight":
        """Just these pairs, which go by rising variable."""
        variables, start = np.unique(variable, return_index=True)
        windows = Windows(variables, start, np.append(start, len(entry))[1:])
        return replace(self, windows=windows, entries=entry, unlimited=self.unlimited[:0])

    def with_lists(self, lists: Mapping[int, Ints]) -> "Sight":
        """These variables see these entries instead."""
        variables = np.array(list(lists), dtype=np.int64)
        ptr = len(self.entries) + pointers(np.array(list(map(len, lists.values())), dtype=np.int64))
        others = self.windows.take(~np.isin(self.windows.variable, variables))
        windows = Windows.joined([others, Windows(variables, ptr[:-1], ptr[1:])])
        return replace(self, windows=windows, entries=np.concatenate([self.entries, *lists.values()]))

    def without(self, variables: Ints) -> "Sight":
        """These variables follow no rule."""
        return replace(
            self,
            adapting=np.setdiff1d(self.adapting, variables),
            windows=self.windows.take(~np.isin(self.windows.variable, variables)),
            unlimited=np.setdiff1d(self.unlimited, variables),
        )
