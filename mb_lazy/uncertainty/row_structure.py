"""What the bands and the variables' signs say about a row before any solve."""

import numpy as np

from ..core.arrays import Bools, Floats, Ints, owners, pointers, reduce_segments
from ..core.linear import LinearModel
from .rows import PROPORTIONAL, UncertainRows


def point_bounds(model: LinearModel, rows: UncertainRows) -> tuple[Floats, Floats]:
    """Bounds for each entry of a point."""
    lower, upper = model.domain
    free = np.full(rows.width - model.width, np.inf)
    return np.concatenate([lower, -free, [1.0]]), np.concatenate([upper, free, [1.0]])


def typical_point(model: LinearModel, rows: UncertainRows) -> Floats:
    """1 for each variable, or -1 where it cannot be positive."""
    return np.where(point_bounds(model, rows)[1] > 0, 1.0, -1.0)


def fill_by_harm(ptr: Ints, harm: Floats, room: Ints, free: Ints) -> Ints:
    """What each band gets when each row hands out its `free` places, to the most harmful bands first."""
    row = owners(ptr)
    order = np.lexsort((-harm, row))
    filled = pointers(room[order])
    places = np.empty_like(room)
    places[order] = np.clip(free[row] - (filled[:-1] - filled[ptr[row]]), 0, room[order])
    return places


def extreme_deviations(rows: UncertainRows) -> tuple[Floats, Floats]:
    """Each item's least and greatest deviation."""
    row = owners(rows.item_ptr)
    if len(rows.table):
        ptr = pointers(rows.band_count[row])
        item = owners(ptr)
        low, high = rows.band_ends(row[item], item, np.arange(len(item)) - ptr[item])
        usable = rows.bands.upper[rows.band_start[row[item]] + np.arange(len(item)) - ptr[item]] > 0
        spread = np.arange(len(row))
    else:
        ptr, spread = rows.band_ptr, row
        low, high, _, upper = rows.row_bands
        usable = upper > 0
    lowest, highest = (
        reduce_segments(np.minimum, low * usable, ptr),
        reduce_segments(np.maximum, high * usable, ptr),
    )
    return lowest[spread], highest[spread]


def written_row_is_implied(rows: UncertainRows) -> Bools:
    """Whether the nominal coefficients are a mixture of scenarios, so that the written row may stay.

    They are if no band is forced, or if some fractional counts give a mean deviation of zero. Spreading
    such counts evenly over the items is a fractional flow, and so a mixture of integral ones.
    """
    low, high, lower, upper = rows.row_bands
    ptr = rows.band_ptr
    forced = reduce_segments(np.add, lower.astype(float), ptr).astype(np.int64)
    implied = forced == 0
    if not implied.all():
        balanced = rows.table_start == PROPORTIONAL
        for deviation in (high, -low):
            terms = (lower + fill_by_harm(ptr, deviation, upper - lower, rows.sizes - forced)) * deviation
            noise = 1e-14 * reduce_segments(np.add, np.abs(terms), ptr)
            balanced &= reduce_segments(np.add, terms, ptr) >= -noise
        implied |= balanced
    return np.logical_and(implied, ~(rows.has_oracle | rows.has_parts))
