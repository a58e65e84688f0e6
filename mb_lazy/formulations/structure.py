"""What the bands and the variables' signs say about a row before any solve."""

import numpy as np

from ..core.arrays import Bools, Floats, owners, reduce_segments
from ..core.linear import LinearModel
from ..uncertainty.rows import PROPORTIONAL, UncertainRows


def point_bounds(model: LinearModel, rows: UncertainRows) -> tuple[Floats, Floats]:
    """Bounds for each entry of a point."""
    lower, upper = model.domain
    free = np.full(rows.width - model.width, np.inf)
    return np.concatenate([lower, -free, [1.0]]), np.concatenate([upper, free, [1.0]])


def typical_point(model: LinearModel, rows: UncertainRows) -> Floats:
    """1 for each variable, or -1 where it cannot be positive."""
    return np.where(point_bounds(model, rows)[1] > 0, 1.0, -1.0)


def written_row_is_implied(rows: UncertainRows) -> Bools:
    """Whether the nominal coefficients are a mixture of scenarios, so that the written row may stay.

    They are if no band is forced, or if some fractional counts give a mean deviation of zero. Spreading
    such counts evenly over the items is a fractional flow, and so a mixture of integral ones.
    """
    low, high, lower, upper = rows.row_bands
    ptr = rows.band_ptr
    forced = reduce_segments(np.add, lower.astype(float), ptr)
    implied = forced == 0
    if not implied.all():
        row = owners(ptr)
        balanced = rows.table_start == PROPORTIONAL
        for deviation in (high, -low):
            order = np.lexsort((-deviation, row))
            room = (upper - lower)[order]
            before = np.cumsum(room) - room
            extra = np.clip((rows.sizes - forced)[row] - (before - before[ptr[:-1]][row]), 0, room)
            terms = (lower[order] + extra) * deviation[order]
            noise = 1e-14 * reduce_segments(np.add, np.abs(terms), ptr)
            balanced &= reduce_segments(np.add, terms, ptr) >= -noise
        implied |= balanced
    return np.logical_and(implied, ~rows.has_oracle)
