"""Only the undecided links: the compact form, measured from one scenario of the row, its *anchor*.

    (the anchor's cut) + sum_k (u_k - c_k) w_k + sum_k (c_k - l_k) v_k + sum_j z_j <= b     the main row
    (d_jk - d_ja) * exposure_j - (w_k - v_k) + (w_a - v_a) - z_j <= 0                       a link

The anchor has c_k items in band k, and item j in band a. Without links this is the anchor's cut, and with all
it is the RLP. In between it enforces every scenario that differs from the anchor only by links that are there.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints, gather, owners, reduce_segments
from ...separation.scenarios import Inequalities, RowScenarios
from ...uncertainty.rows import UncertainRows
from .rlp import Columns, dual_units, link_rows

_ABSENT = -1


class Moves(NamedTuple):
    """Items that leave their place in the anchor."""

    row: Ints
    item: Ints
    band: Ints
    deviation: Floats
    key: Ints

    def take(self, chosen: Ints) -> "Moves":
        return Moves(*(values[chosen] for values in self))  # type: ignore[arg-type]


class Links:
    def __init__(self, rows: UncertainRows) -> None:
        self._rows, self._unit, items = rows, np.ones(len(rows)), rows.item_ptr[-1]
        self._band, self._deviation = np.zeros(items, np.int64), np.zeros(items)
        self._w, self._v, self._z = (np.full(size, _ABSENT) for size in (*[rows.band_ptr[-1]] * 2, items))
        self._bands = int(rows.band_count.max(initial=1))
        self._present, self._is_whole = np.empty(0, np.int64), np.zeros(items, dtype=bool)

    def anchor(self, anchors: RowScenarios, first_column: int) -> Columns:
        """The w and v that join the cuts of these scenarios, one for each row."""
        rows, which = self._rows, anchors.rows
        items, position = gather(rows.item_ptr, which)[1], owners(anchors.ptr)
        self._band[items], self._deviation[items] = anchors.band, anchors.deviation
        self._unit[which] = dual_units(rows, which[position], items, anchors.deviation)[which]

        ptr, slots = gather(rows.band_ptr, which)
        row, (_, _, lower, upper) = which[owners(ptr)], rows.row_bands.at(slots)
        counts = np.bincount(ptr[position] + anchors.band, minlength=len(slots))
        with_w, with_v = np.flatnonzero(upper < rows.sizes[row]), np.flatnonzero(lower > 0)
        self._w[slots[with_w]] = first_column + np.arange(len(with_w))
        self._v[slots[with_v]] = first_column + len(with_w) + np.arange(len(with_v))
        served, room = (
            np.append(row[with_w], row[with_v]),
            np.append((upper - counts)[with_w], (counts - lower)[with_v]),
        )
        return Columns(np.zeros(len(served)), served, room * self._unit[served])

    def missing(self, scenarios: RowScenarios) -> Moves:
        """The links that these scenarios lack."""
        row, item = scenarios.rows[owners(scenarios.ptr)], gather(self._rows.item_ptr, scenarios.rows)[1]
        return self._absent(row, item, scenarios.band, scenarios.deviation)

    def of_whole_items(self, which: Ints, rank: Floats, count: int, signs: tuple[Bools, Bools]) -> Moves:
        """All links that can matter, for `count` more items of these rows: those whose columns rank lowest."""
        rows = self._rows
        ptr, items = gather(rows.item_ptr, which)
        ranks = reduce_segments(np.minimum, rank[rows.term_column], rows.term_ptr)[items]
        waiting = np.flatnonzero(~self._is_whole[items])
        chosen = waiting[np.argsort(ranks[waiting], kind="stable")[:count]]
        self._is_whole[items[chosen]] = True

        row = which[owners(ptr)[chosen]]
        ptr, slots = gather(rows.band_ptr, row)
        row, item = row[owners(ptr)], items[chosen][owners(ptr)]
        band, (_, _, lower, upper) = slots - rows.band_ptr[row], rows.row_bands.at(slots)
        low, high = rows.band_ends(row, item, band)
        # A band that helps the row is worse than band zero for the adversary, unless it has to be filled.
        is_forced, rises, falls = (lower > 0) | (band == 0), signs[0][item], signs[1][item]
        use_high = (upper > 0) & rises & (is_forced | (high > 0))
        use_low = (upper > 0) & falls & (is_forced | (low < 0)) & ~(use_high & (low == high))
        cell = np.append(np.flatnonzero(use_high), np.flatnonzero(use_low))
        return self._absent(row[cell], item[cell], band[cell], np.append(high[use_high], low[use_low]))

    def _absent(self, row: Ints, item: Ints, band: Ints, deviation: Floats) -> Moves:
        moved = np.flatnonzero((band != self._band[item]) | (deviation != self._deviation[item]))
        row, item, band, deviation = row[moved], item[moved], band[moved], deviation[moved]
        key = 2 * (item * self._bands + band) + (deviation > self._rows.band_ends(row, item, band)[0])
        return Moves(row, item, band, deviation, key).take(np.flatnonzero(~np.isin(key, self._present)))

    def link(self, moves: Moves, first_column: int) -> tuple[Columns, Inequalities]:
        """The z that join the main rows, and the links."""
        rows, (row, item, band, deviation, key) = self._rows, moves
        self._present = np.append(self._present, key)
        first = np.unique(item, return_index=True)[1]
        new = first[self._z[item[first]] == _ABSENT]
        self._z[item[new]] = first_column + np.arange(len(new))
        to, origin = rows.band_ptr[row] + band, rows.band_ptr[row] + self._band[item]
        prices = [(self._w[to], -1.0), (self._v[to], 1.0), (self._w[origin], 1.0), (self._v[origin], -1.0)]
        # Between the two ends of one band the prices cancel.
        duals = [(np.where(to == origin, _ABSENT, column), sign) for column, sign in prices]
        links = link_rows(
            rows, row, item, deviation - self._deviation[item], self._unit, [*duals, (self._z[item], -1.0)]
        )
        return Columns(np.zeros(len(new)), row[new], self._unit[row[new]]), links
