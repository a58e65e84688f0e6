"""The set that the second stage must survive: its worst scenario for a linear function, and its corners.

A scenario is a *shift*: each entry's deviation, in units of its scale.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse

from ...core.arrays import Bools, Floats, Ints, Sparse, owners
from ...separation.separator import Separator
from ...uncertainty.listed import Lines
from ...uncertainty.row_structure import extreme_deviations
from ...uncertainty.rows import UncertainRows
from .stage import Matrix, sparse


class DataSets:
    """A row of `rows` for each independent set, whose items are entries."""

    def __init__(self, rows: UncertainRows, entries: int) -> None:
        self.rows, self.entries = rows, entries
        # As rows over the entries, so that the paper's flow finds the worst shift for a gradient.
        nominal = Sparse(rows.item_ptr, rows.item_entry, np.zeros(len(rows.item_entry)))
        slots, rhs = np.arange(len(rows.item_entry)), np.zeros(len(rows))
        self._separator = Separator(replace(rows, width=entries, nominal=nominal, term_slot=slots, rhs=rhs))

    def only(self, entries: Bools) -> "DataSets":
        """The sets of the other entries stay at the nominal data."""
        kept = np.flatnonzero(entries[self.rows.item_entry[self.rows.item_ptr[:-1]]])
        return DataSets(self.rows.take(kept), self.entries)

    def worst(self, gradient: Floats) -> Floats:
        """The shift that maximises `gradient @ shift`."""
        rows, shift = self.rows, np.zeros(self.entries)
        found = self._separator.scenarios(np.append(gradient, 0.0), self._separator.everything)
        shift[rows.item_entry] = found.deviation * rows.term_weight
        return shift + 0.0

    @cached_property
    def reach(self) -> Floats:
        """The size of each entry's largest shift; under an oracle, a guess."""
        rows, (low, high) = self.rows, extreme_deviations(self.rows)
        reach = np.zeros(self.entries)
        reach[rows.item_entry] = np.maximum(high, -low) * np.abs(rows.term_weight)
        for row, oracle in rows.oracles.items():
            entries = rows.item_entry[slice(*rows.item_ptr[row : row + 2])]
            shifts = (
                oracle.deviations
                if isinstance(oracle, Lines)
                else self.worst(np.ones(self.entries))[None, entries]
            )
            reach[entries] = np.abs(shifts).max(axis=0)
        return reach

    def corners(self, rise_hurts: Bools, fall_hurts: Bools) -> "Corners":
        """Less those that cannot be worse than another. The sets must be bands or listed scenarios."""
        rows = self.rows
        side = owners(rows.item_ptr)
        item = np.repeat(np.arange(len(side)), rows.band_count[side] - 1)
        band = 1 + np.arange(len(item)) - np.searchsorted(item, item)
        slot, entry = rows.band_ptr[side[item]] + band, rows.item_entry[item]
        low, high = np.sort(np.array(rows.band_ends(side[item], item, band)) * rows.term_weight[item], axis=0)
        lower, upper = rows.row_bands.lower.copy(), rows.row_bands.upper.copy()
        rises, falls, is_forced = rise_hurts[entry], fall_hurts[entry], lower[slot] > 0
        use_high = np.where(is_forced, rises | ~falls, rises & (high > 0)) & (upper[slot] > 0)
        use_low = falls & (is_forced | (low < 0)) & ~(use_high & (low == high)) & (upper[slot] > 0)
        used = np.concatenate([np.flatnonzero(use_high), np.flatnonzero(use_low)])
        amounts, each = np.append(high[use_high], low[use_low]), np.arange(len(used))
        parts = [(sparse(each, entry[used], amounts, (len(used), self.entries)), item[used], slot[used])]
        for row, oracle in rows.oracles.items():  # a list is one item, with a move for each of its lines
            assert isinstance(oracle, Lines)
            items, lines = slice(*rows.item_ptr[row : row + 2]), np.unique(oracle.deviations, axis=0)
            shifts = np.zeros((len(lines), self.entries))
            shifts[:, rows.item_entry[items]] = lines * rows.term_weight[items]
            lower[rows.band_ptr[row]] = upper[rows.band_ptr[row]] = 1
            alike = np.ones(len(lines), np.int64)
            parts.append((scipy.sparse.csr_array(shifts), items.start * alike, rows.band_ptr[row] * alike))
        moves, items_of, slots = zip(*parts, strict=True)
        stacked = scipy.sparse.vstack(moves, format="csr")
        return Corners(
            stacked, np.concatenate(items_of), np.concatenate(slots), lower, upper, np.zeros(self.entries)
        )


@dataclass(frozen=True, eq=False)
class Corners:
    """`base` plus some moves: at most one for each item, and from `lower` to `upper` in each slot, which is a band."""

    moves: Matrix  # by move and entry
    item: Ints  # by move
    slot: Ints
    lower: Ints  # by slot
    upper: Ints
    base: Floats

    @cached_property
    def count(self) -> float:
        """At most."""
        size = np.bincount(self.slot, minlength=len(self.lower))
        by_slot = sum(
            math.log(max(sum(math.comb(int(size[k]), c) for c in self._counts(k, int(size[k]))), 1))
            for k in np.flatnonzero(size).tolist()
        )
        return math.exp(min(by_slot, float(np.log1p(np.bincount(self.item)).sum()), 700))

    def _counts(self, slot: int, available: int) -> range:
        return range(self.lower[slot], min(self.upper[slot], available) + 1)

    def __iter__(self) -> Iterator[Floats]:
        ptr, entries, amounts = self.moves.indptr.tolist(), self.moves.indices, self.moves.data
        for chosen in self.choices():
            shift = self.base.copy()
            for move in chosen:
                shift[entries[ptr[move] : ptr[move + 1]]] += amounts[ptr[move] : ptr[move + 1]]
            yield shift + 0.0

    def choices(self) -> Iterator[tuple[int, ...]]:
        """The moves of each corner. Neighbours differ little, so that each solve starts near its answer."""
        by_slot: dict[int, dict[int, list[int]]] = {slot: {} for slot in np.flatnonzero(self.lower).tolist()}
        for move, (slot, item) in enumerate(zip(self.slot.tolist(), self.item.tolist(), strict=True)):
            by_slot.setdefault(slot, {}).setdefault(item, []).append(move)
        return self._choices(list(by_slot.items()), frozenset())

    def _choices(
        self, slots: list[tuple[int, dict[int, list[int]]]], taken: frozenset[int]
    ) -> Iterator[tuple[int, ...]]:
        if not slots:
            yield ()
            return
        (slot, moves_of), later = slots[0], slots[1:]
        free = [item for item in moves_of if item not in taken]
        for count in reversed(self._counts(slot, len(free))):
            for items in itertools.combinations(free, count):
                for rest in self._choices(later, taken.union(items)):
                    for moves in itertools.product(*(moves_of[item] for item in items)):
                        yield moves + rest

    def split(self, item: int) -> list["Corners"]:
        """By what that item does: nothing, or one of its moves."""
        parts = [self._without(self.item == item)]
        for move in np.flatnonzero(self.item == item).tolist():
            used = np.arange(len(self.lower)) == self.slot[move]
            taken = replace(
                self,
                lower=np.maximum(self.lower - used, 0),
                upper=self.upper - used,
                base=self.base + self.moves[[move]].toarray()[0],
            )
            parts.append(taken._without((self.item == item) | (taken.upper[self.slot] == 0)))
        return [part for part in parts if part._can_fill_its_slots()]

    def among(self, moves: Ints) -> "Corners":
        """Of these moves and their slots alone."""
        (slots, slot), (_, item) = (
            np.unique(own[moves], return_inverse=True) for own in (self.slot, self.item)
        )
        return Corners(self.moves[moves], item, slot, self.lower[slots], self.upper[slots], self.base)

    def _without(self, moves: Bools) -> "Corners":
        kept = np.flatnonzero(~moves)
        return replace(self, moves=self.moves[kept], item=self.item[kept], slot=self.slot[kept])

    def _can_fill_its_slots(self) -> bool:
        return not self.lower.any() or next(iter(self), None) is not None
