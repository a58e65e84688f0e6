"""The compact counterpart (RLP) of the paper's section 2: each row's flow problem, replaced by its dual.

    nominal @ x - sum_k l_k v_k + sum_k u_k w_k + sum_j z_j <= b      the main row
    d_jk * exposure_j + v_k - w_k - z_j <= 0                          a link, for each item and band

The new columns v, w and z are at least 0.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints, Sparse, gather, owners, pointers, reduce_segments
from ...separation.scenarios import Inequalities
from ...uncertainty.row_structure import fill_by_harm
from ...uncertainty.rows import PROPORTIONAL, UncertainRows


class Columns(NamedTuple):
    """New columns, with no upper bound and no cost."""

    lower: Floats
    row: Ints  # the uncertain row that each serves
    coefficient: Floats  # and its coefficient in that row's main row


def with_entries(matrix: Sparse, rows: Ints, columns: Ints, values: Floats) -> Sparse:
    """Entries must not repeat. Zeros and negative columns are dropped."""
    rows, columns = np.append(owners(matrix.ptr), rows), np.append(matrix.columns, columns)
    matrix = Sparse.from_entries(matrix.height, rows, columns, np.append(matrix.values, values))
    return matrix.keep((matrix.columns >= 0) & (matrix.values != 0))


def split_constant(matrix: Sparse, width: int) -> tuple[Sparse, Floats]:
    """A point's last entry, at `width`, is a 1 and no column. The rows without it, and what it adds to each."""
    is_constant = matrix.columns == width
    return matrix.keep(~is_constant), reduce_segments(np.add, matrix.values * is_constant, matrix.ptr)


def main_rows(
    rows: UncertainRows, which: Ints, twins: Ints, columns: Columns, first_column: int
) -> Inequalities:
    """For where the written row cannot take the new columns. Each of `which` takes those that serve its twin."""
    numbers, unit = first_column + np.arange(len(columns.row)), rows.unit[which]
    duals = Sparse.from_entries(len(rows), columns.row, numbers, columns.coefficient).take(twins)
    # Only the form of binary_rows.py has a constant there.
    nominal, constant = split_constant(rows.nominal.take(which), rows.width)
    matrix = with_entries(nominal, owners(duals.ptr), duals.columns, duals.values)
    matrix = matrix._replace(values=matrix.values / unit[owners(matrix.ptr)])
    return Inequalities(matrix, (rows.rhs[which] - constant) / unit, which, rows.sign[which] / unit)


def link_rows(
    rows: UncertainRows,
    row: Ints,
    item: Ints,
    deviation: Floats,
    unit: Floats,
    duals: list[tuple[Ints, float]],
) -> Inequalities:
    """`deviation * exposure / unit[row] + duals <= 0`, where each dual is a column, or -1 for none, and a sign."""
    exposure, deviation = rows.exposures.take(item), deviation / unit[row]
    link = owners(exposure.ptr)
    amounts, on_rhs = exposure.values * deviation[link], exposure.columns == rows.width
    rhs, slope = np.zeros(len(item)), np.zeros(len(item))
    rhs[link[on_rhs]] = -amounts[on_rhs]
    slope[link[on_rhs]] = (deviation * (rows.sign * rows.rhs_is_relative)[row])[link[on_rhs]]
    matrix = with_entries(
        Sparse(exposure.ptr, np.where(on_rhs, -1, exposure.columns), amounts),
        np.tile(np.arange(len(item)), len(duals)),
        np.concatenate([column for column, _ in duals]),
        np.repeat([sign for _, sign in duals], len(item)),
    )
    return Inequalities(matrix, rhs, row, slope)


def counterpart(
    rows: UncertainRows, which: Ints, first_column: int, signs: tuple[Bools, Bools] | None = None
) -> tuple[Columns, Inequalities]:
    """The paper's columns and links; or, given the items' possible `signs`, those that can matter."""
    part = rows.take(which)
    item_row = owners(part.item_ptr)
    # A slot is one band of one row, band zero aside; a cell is one item in one slot.
    slot_ptr = pointers(part.band_count - 1)
    slot_row = owners(slot_ptr)
    slot_band = np.arange(len(slot_row)) - slot_ptr[slot_row] + 1
    lower, upper = (limit[part.band_start[slot_row] + slot_band] for limit in part.bands[2:])
    cell_ptr, cell_slot = gather(slot_ptr, item_row)
    cell_item = owners(cell_ptr)
    low, high = part.band_ends(item_row[cell_item], cell_item, slot_band[cell_slot])

    if signs is None:
        use_high, use_low = np.ones(len(low), dtype=bool), low != high
        has_v = has_w = np.ones(len(lower), dtype=bool)
        has_z, fixed = np.ones(len(item_row), dtype=bool), ~has_v
    else:
        positive, negative = (flags[gather(rows.item_ptr, which)[1]] for flags in signs)
        lower, upper = _usable_counts(part, slot_row, slot_band, lower, upper, positive, negative)
        positive, negative = positive[cell_item], negative[cell_item]
        forced, usable = (lower > 0)[cell_slot], (upper > 0)[cell_slot]
        use_high = usable & ((positive & (high > 0)) | (forced & (positive | ~negative)))
        use_low = usable & negative & (forced | (low < 0)) & ~(use_high & (low == high))
        used = use_high | use_low
        fixed = (lower == upper) & (lower > 0)
        has_v = (lower > 0) & ~fixed
        has_w = fixed | (upper < np.bincount(cell_slot[used], minlength=len(upper)))
        has_z = np.bincount(cell_item[used], minlength=len(item_row)) > 0

    exists = np.concatenate([has_v, has_w, has_z])
    column = np.where(exists, first_column + np.cumsum(exists) - 1, -1)
    v, w, z = np.split(column, [len(lower), 2 * len(lower)])
    cell = np.concatenate([np.flatnonzero(use_high), np.flatnonzero(use_low)])
    deviation = np.concatenate([high[use_high], low[use_low]])
    item, slot = cell_item[cell], cell_slot[cell]
    unit = dual_units(part, item_row[item], item, deviation)
    links = link_rows(
        part, item_row[item], item, deviation, unit, [(v[slot], 1.0), (w[slot], -1.0), (z[item], -1.0)]
    )

    served = np.concatenate([slot_row, slot_row, item_row])[exists]
    least = np.concatenate([np.zeros(len(lower)), np.where(fixed, -np.inf, 0), np.zeros(len(item_row))])
    coefficient = np.concatenate([-lower, upper, np.ones(len(item_row))])[exists] * unit[served]
    return Columns(least[exists], which[served], coefficient), links._replace(rows=which[links.rows])


def _usable_counts(
    part: UncertainRows,
    slot_row: Ints,
    slot_band: Ints,
    lower: Ints,
    upper: Ints,
    positive: Bools,
    negative: Bools,
) -> tuple[Ints, Ints]:
    """Where all exposures share a sign, the worst counts are known: fill the most harmful bands first."""
    rises, falls = (
        reduce_segments(np.maximum, f.astype(float), part.item_ptr) > 0 for f in (positive, negative)
    )
    known = (~(rises & falls) & (part.table_start == PROPORTIONAL))[slot_row]
    at = part.band_start[slot_row] + slot_band
    harm = np.where(falls[slot_row], -part.bands.low[at], part.bands.high[at])
    free = part.sizes - np.bincount(slot_row, lower, minlength=len(part)).astype(np.int64)
    counts = lower + fill_by_harm(pointers(part.band_count - 1), harm, (upper - lower) * (harm > 0), free)
    # With these as upper counts a harmful band fills up by itself, and needs no lower count.
    return np.where(known & (harm > 0), 0, lower), np.where(known, counts, upper)


def dual_units(rows: UncertainRows, row: Ints, item: Ints, deviation: Floats) -> Floats:
    """1, except in rows so large or small that duals in the row's own units would drown in tolerances."""
    exposure, row_unit = rows.exposures.take(item), rows.unit
    link = owners(exposure.ptr)
    row, amounts = row[link], exposure.values * deviation[link]
    magnitude = np.log2(np.abs(amounts[amounts != 0]))
    row = row[amounts != 0]
    highest, lowest = np.full(len(row_unit), -np.inf), np.full(len(row_unit), np.inf)
    np.maximum.at(highest, row, magnitude)
    np.minimum.at(lowest, row, magnitude)
    extreme = np.isfinite(highest) & ((highest < -10) | (highest > 16) | (row_unit < 1))
    unit = np.ones(len(row_unit))
    unit[extreme] = 2.0 ** np.round((highest[extreme] + lowest[extreme]) / 2)
    return unit
