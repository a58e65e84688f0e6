"""Uncertain rows as flat arrays, the form in which every later layer sees them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.arrays import Bools, Floats, Ints, Sparse, gather, owners, pointers, reduce_segments
from ..core.linear import Units
from .oracle import Oracle

OBJECTIVE = -1  # in UncertainRows.source
PROPORTIONAL = -1  # in UncertainRows.table_start


class BandLimits(NamedTuple):
    """The bands of all rows, end to end. Each row's stretch starts with band zero."""

    low: Floats
    high: Floats
    lower: Ints
    upper: Ints

    def at(self, index: Ints | slice) -> "BandLimits":
        return BandLimits(self.low[index], self.high[index], self.lower[index], self.upper[index])


@dataclass(frozen=True, eq=False)
class UncertainRows:
    """Rows `nominal @ x + deviation(x) <= rhs`, one for each finite side of a protected row.

    A point has `width + 1` entries: the model's columns, the worst deviation of the objective if that
    is uncertain, and last a 1 (0 for a ray) that carries uncertain right-hand sides.

    An *item* is what falls into one band: a coefficient, a group of them, or a right-hand side. Its
    *exposure* is the sum of `weight * x[column]` over its *terms*. Deviating by `d` adds
    `d * exposure` to the row. `d` comes from the row's bands, or item by item from `table`.

    Where several sets meet in one side, each further set is a *part*: a row `deviation(x) - t <= 0` with a
    column `t` of its own, which the side's `nominal` includes. A part has the side's `origin` and `sign`.
    """

    width: int
    nominal: Sparse
    rhs: Floats
    source: Ints  # the model's row
    origin: Ints  # the same; but for a part, the source of the side that it belongs to
    protection: Ints  # position in the list of protections
    sign: Floats  # -1 where the model's row was negated
    rhs_is_relative: Bools
    item_ptr: Ints
    term_ptr: Ints
    term_slot: Ints  # position in `nominal`, which holds explicit zeros where needed
    term_weight: Floats
    term_written: Floats  # the coefficient or right-hand side as the user wrote it
    item_group: Ints  # index into `group_names`, or -1
    item_entry: Ints  # which entry of the named data the item is, or -1
    group_names: list[str]
    band_start: Ints
    band_count: Ints
    bands: BandLimits
    table_start: Ints
    table: Floats  # (low, high) by item, then by band
    oracles: dict[int, Oracle]  # by row; such a row has band zero alone

    def __len__(self) -> int:
        return len(self.rhs)

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.item_ptr)

    @cached_property
    def term_column(self) -> Ints:
        return self.nominal.columns[self.term_slot]

    @property
    def exposures(self) -> Sparse:
        return Sparse(self.term_ptr, self.term_column, self.term_weight)

    @cached_property
    def has_oracle(self) -> Bools:
        flags = np.zeros(len(self), dtype=bool)
        flags[list(self.oracles)] = True
        return flags

    @cached_property
    def objective_row(self) -> int | None:
        found = np.flatnonzero(self.source == OBJECTIVE)
        return int(found[0]) if len(found) else None

    @cached_property
    def is_part(self) -> Bools:
        return np.not_equal(self.origin, self.source)

    @cached_property
    def has_parts(self) -> Bools:
        """Such a row is more than the model's row says, so that one can neither stay nor take its duals."""
        return np.isin(self.source, self.origin[self.is_part]) if self.is_part.any() else self.is_part

    @cached_property
    def whole(self) -> Ints:
        """The side that each row is, or is a part of. With every `t` at 0, excesses add up by this."""
        whole, sides = np.arange(len(self)), np.flatnonzero(~self.is_part)
        key = 2 * self.origin + (self.sign > 0)
        sides = sides[np.argsort(key[sides])]
        whole[self.is_part] = sides[np.searchsorted(key[sides], key[self.is_part])]
        return whole

    @cached_property
    def band_ptr(self) -> Ints:
        """With `band_index`, each row's bands as ragged data."""
        return pointers(self.band_count)

    @cached_property
    def band_index(self) -> Ints:
        return np.repeat(self.band_start - self.band_ptr[:-1], self.band_count) + np.arange(self.band_ptr[-1])

    @cached_property
    def row_bands(self) -> BandLimits:
        """Laid out by `band_ptr`."""
        return self.bands.at(self.band_index)

    def limits(self, row: int) -> BandLimits:
        return self.bands.at(slice(self.band_start[row], self.band_start[row] + self.band_count[row]))

    def band_ends(self, rows: Ints, items: Ints, bands: Ints) -> tuple[Floats, Floats]:
        """The least and greatest deviation of each given item in the given band of its row."""
        at = self.band_start[rows] + bands
        low, high = self.bands.low[at], self.bands.high[at]
        if len(self.table):
            tabled = np.flatnonzero(self.table_start[rows] != PROPORTIONAL)
            rows = rows[tabled]
            at = self.table_start[rows] + (items[tabled] - self.item_ptr[rows]) * self.band_count[rows]
            low[tabled], high[tabled] = self.table[at + bands[tabled]].T
        return low, high

    def item_signs(self, lower: Floats, upper: Floats) -> tuple[Bools, Bools]:
        """Whether each item's exposure can be positive, and negative, within the given column bounds."""
        rises, falls = (upper > 0)[self.term_column], (lower < 0)[self.term_column]
        up, down = self.term_weight > 0, self.term_weight < 0
        positive, negative = (up & rises) | (down & falls), (up & falls) | (down & rises)
        if len(positive) == len(self.term_ptr) - 1:
            return positive, negative
        starts = self.term_ptr[:-1]
        return np.logical_or.reduceat(positive, starts), np.logical_or.reduceat(negative, starts)

    @cached_property
    def unit(self) -> Floats:
        """A power of two to divide each row by, so that tolerances mean something for tiny rows."""
        largest = reduce_segments(np.maximum, np.abs(self.nominal.values), self.nominal.ptr)
        if (row := self.objective_row) is not None:
            largest[row] = min(largest[row], self._largest_in_objective(row))
        # A small right-hand side shows that the large coefficients belong to small values.
        typical = np.where(self.rhs == 0, largest, np.clip(np.abs(self.rhs), largest * 2.0**-12, largest))
        tiny = (typical > 0) & (typical < 2.0**-6)
        return np.where(tiny, 2.0 ** np.floor(np.log2(np.where(tiny, typical, 1.0))), 1.0)

    def _largest_in_objective(self, row: int) -> float:
        """Apart from the -1 of the row's own column, which says nothing about its size."""
        _, columns, values = self.nominal.take(np.array([row]))
        weights = np.abs(self.term_weight[slice(*self.term_ptr[self.item_ptr[row : row + 2]])])
        is_sized = self.table_start[row] == PROPORTIONAL and row not in self.oracles
        reach = np.abs(self.limits(row)[:2]).max() if is_sized else 1.0
        largest = np.append(reach * weights, np.abs(values[columns != self.width - 1])).max(initial=0.0)
        return max(float(largest), 2.0**-12) if largest else 1.0

    def side_units(self, units: Units) -> Floats:
        return np.append(units.rows, units.objective)[self.origin]

    def in_units(self, units: Units) -> "UncertainRows":
        """Bands, tables and so scenarios are the same in any units."""
        (ptr, columns, values), by_row = self.nominal, self.side_units(units)
        factors = np.append(units.columns, 1.0)[columns] / by_row[owners(ptr)]
        return replace(
            self,
            nominal=Sparse(ptr, columns, values * factors),
            rhs=self.rhs / by_row,
            term_weight=self.term_weight * factors[self.term_slot],
        )

    def take(self, rows: Ints) -> "UncertainRows":
        item_ptr, items = gather(self.item_ptr, rows)
        term_ptr, terms = gather(self.term_ptr, items)
        nominal = self.nominal.take(rows)
        shift = (nominal.ptr[:-1] - self.nominal.ptr[rows])[owners(term_ptr[item_ptr])]
        return replace(
            self,
            nominal=nominal,
            rhs=self.rhs[rows],
            source=self.source[rows],
            origin=self.origin[rows],
            protection=self.protection[rows],
            sign=self.sign[rows],
            rhs_is_relative=self.rhs_is_relative[rows],
            item_ptr=item_ptr,
            term_ptr=term_ptr,
            term_slot=self.term_slot[terms] + shift,
            term_weight=self.term_weight[terms],
            term_written=self.term_written[terms],
            item_group=self.item_group[items],
            item_entry=self.item_entry[items],
            band_start=self.band_start[rows],
            band_count=self.band_count[rows],
            table_start=self.table_start[rows],
            oracles={int(k): self.oracles[int(rows[k])] for k in np.flatnonzero(self.has_oracle[rows])},
        )


def join(width: int, parts: list[UncertainRows]) -> UncertainRows:
    if len(parts) == 1:
        return parts[0]

    def chain(arrays: list[np.ndarray], dtype: type = np.int64) -> np.ndarray:
        return np.concatenate([np.empty(0, dtype), *arrays])

    def shifted(arrays: list[Ints], sizes: list[int]) -> Ints:
        offsets = pointers(np.array(sizes, dtype=np.int64))
        return chain([np.where(a < 0, a, a + offset) for a, offset in zip(arrays, offsets, strict=False)])

    first_rows = pointers(np.array([len(p) for p in parts], dtype=np.int64))
    return UncertainRows(
        width=width,
        nominal=Sparse(
            pointers(chain([np.diff(p.nominal.ptr) for p in parts])),
            chain([p.nominal.columns for p in parts]),
            chain([p.nominal.values for p in parts], float),
        ),
        rhs=chain([p.rhs for p in parts], float),
        source=chain([p.source for p in parts]),
        origin=chain([p.origin for p in parts]),
        protection=chain([p.protection for p in parts]),
        sign=chain([p.sign for p in parts], float),
        rhs_is_relative=chain([p.rhs_is_relative for p in parts], bool),
        item_ptr=pointers(chain([p.sizes for p in parts])),
        term_ptr=pointers(chain([np.diff(p.term_ptr) for p in parts])),
        term_slot=shifted([p.term_slot for p in parts], [len(p.nominal.values) for p in parts]),
        term_weight=chain([p.term_weight for p in parts], float),
        term_written=chain([p.term_written for p in parts], float),
        item_group=shifted([p.item_group for p in parts], [len(p.group_names) for p in parts]),
        item_entry=chain([p.item_entry for p in parts]),
        group_names=[name for p in parts for name in p.group_names],
        band_start=shifted([p.band_start for p in parts], [len(p.bands.low) for p in parts]),
        band_count=chain([p.band_count for p in parts]),
        bands=BandLimits(
            chain([p.bands.low for p in parts], float),
            chain([p.bands.high for p in parts], float),
            chain([p.bands.lower for p in parts]),
            chain([p.bands.upper for p in parts]),
        ),
        table_start=shifted([p.table_start for p in parts], [len(p.table) for p in parts]),
        table=np.concatenate([np.empty((0, 2)), *(p.table for p in parts)]),
        oracles={
            int(first + row): oracle
            for first, p in zip(first_rows, parts, strict=False)
            for row, oracle in p.oracles.items()
        },
    )
