"""The slopes that are most likely to pay: those of the variables nearest to where an entry stands.

An entry reaches the variables of its rows, then those of their rows, and so on. Passing through a row counts as many
steps as the row has adapting variables, so a chain of balances is followed far before a row that sums everything.
A *pair* is a variable, or a row, times the number of entries, plus an entry.
"""

import numpy as np

from ...core.arrays import Bools, Ints, Sparse, gather, owners
from ..extension.ingredients import Ingredients
from ..named_data.cells import NOWHERE, Kind

_AT_ONCE = 2_000_000  # candidates, which bounds the memory of a step
_ALIKE = 1.2  # distances within this factor are taken in one step


class Nearness:
    def __init__(self, ingredients: Ingredients, rows: Bools, variables: Bools) -> None:
        """It passes only through these `rows` and `variables`."""
        matrix, cells = ingredients.own.matrix, ingredients.cells
        self._sight, self._count = ingredients.sight, len(ingredients.scale)
        is_open = variables & ingredients.flags(self._sight.seeing) & ~ingredients.is_fixed
        self._members = matrix.keep(is_open[matrix.columns] & rows[owners(matrix.ptr)])
        self._length = np.diff(self._members.ptr)
        used = matrix.keep(self._length[owners(matrix.ptr)] > 0)
        self._rows_of = Sparse.from_entries(
            ingredients.own.width, used.columns, owners(used.ptr), used.values
        )
        self._reached = self._waiting = self._distance = np.empty(0, np.int64)  # pairs of rows
        in_rows, bounds = cells.take(cells.row != NOWHERE), cells.of_kind(Kind.LOWER, Kind.UPPER)
        self._reach(in_rows.row * self._count + in_rows.entry, 0)
        in_bounds = np.unique(bounds.column * self._count + bounds.entry)
        self._go_on_from(in_bounds, 0)
        self.pairs = self._allowed(in_bounds[is_open[in_bounds // self._count]])  # rising

    def _allowed(self, pairs: Ints) -> Ints:
        return pairs[self._sight.allows(*np.divmod(pairs, self._count))]

    def _neighbours(self, graph: Sparse, pairs: Ints) -> Ints:
        node, entry = np.divmod(pairs, self._count)
        ptr, at = gather(graph.ptr, node)
        return graph.columns[at] * self._count + entry[owners(ptr)]

    def _reach(self, pairs: Ints, distance: int) -> None:
        new, self._reached = _added(pairs[self._length[pairs // self._count] > 0], self._reached)
        self._waiting = np.append(self._waiting, new)
        self._distance = np.append(self._distance, distance + self._length[new // self._count])

    def _go_on_from(self, pairs: Ints, distance: int) -> None:
        self._reach(self._neighbours(self._rows_of, pairs), distance)

    def _pass(self, chosen: Ints) -> None:
        rows, distance = self._waiting[chosen], int(self._distance[chosen].max())
        self._waiting, self._distance = np.delete(self._waiting, chosen), np.delete(self._distance, chosen)
        new, self.pairs = _added(self._allowed(self._neighbours(self._members, rows)), self.pairs)
        self._go_on_from(new, distance)

    def _within(self, chosen: Ints, candidates: int) -> Ints:
        sizes = self._length[self._waiting[chosen] // self._count]
        return chosen[: 1 + np.searchsorted(sizes.cumsum(), min(candidates, _AT_ONCE))]

    def step(self, entries: Ints) -> bool:
        """Take these entries through one more row. False if none has a row left."""
        chosen = np.flatnonzero(np.isin(self._waiting % self._count, entries))
        if len(chosen):
            self._pass(self._within(chosen, _AT_ONCE))
        return bool(len(chosen))

    def spread(self, wanted: int, is_sparing: bool = False) -> bool:
        """Until there are that many pairs. False if there are not.

        Unless it `is_sparing`, it passes all rows at the last distance, which may give a few times more.
        """
        while len(self.pairs) < wanted and len(self._waiting):
            nearest = np.flatnonzero(self._distance <= _ALIKE * self._distance.min())
            self._pass(self._within(nearest, wanted // 4 if is_sparing else 3 * wanted))
        return len(self.pairs) >= wanted


def _added(pairs: Ints, known: Ints) -> tuple[Ints, Ints]:
    """Those that are not among the rising `known`, and all together."""
    pairs = np.sort(pairs)
    at = np.searchsorted(known, pairs)
    is_new = (np.append(known, -1)[at] != pairs) & (np.diff(pairs, prepend=-1) != 0)
    return pairs[is_new], np.insert(known, at[is_new], pairs[is_new])
