"""Whether deviations can hurt a row at all."""

import numpy as np

from ..core.arrays import Bools, Floats, count_segments, owners, pointers, reduce_segments
from ..core.linear import LinearModel
from ..formulations.row_structure import point_bounds
from ..uncertainty.rows import UncertainRows


def item_reach(rows: UncertainRows) -> tuple[Floats, Floats]:
    """The least and the greatest deviation that each item can take."""
    row = owners(rows.item_ptr)
    if not len(rows.table):
        low, high, _, upper = rows.row_bands
        ptr, spread = rows.band_ptr, row
    else:
        item = owners(ptr := pointers(rows.band_count[row]))
        band, spread = np.arange(len(item)) - ptr[item], np.arange(len(row))
        (low, high), upper = (
            rows.band_ends(row[item], item, band),
            rows.bands.upper[rows.band_start[row[item]] + band],
        )
    return (
        reduce_segments(np.minimum, low * (upper > 0), ptr)[spread],
        reduce_segments(np.maximum, high * (upper > 0), ptr)[spread],
    )


def can_hurt(model: LinearModel, rows: UncertainRows) -> Bools:
    (positive, negative), (lowest, highest) = rows.item_signs(*point_bounds(model, rows)), item_reach(rows)
    return (
        count_segments((positive & (highest > 0)) | (negative & (lowest < 0)), rows.item_ptr) > 0
    ) | rows.has_oracle


def is_harmless(model: LinearModel, rows: UncertainRows) -> bool:
    """Bands that allow no deviation at all are taken as meant, like a budget of 0."""
    usable = rows.bands.upper > 0
    if not len(rows.table) and (rows.bands.low[usable] < 0).any() and (rows.bands.high[usable] > 0).any():
        return False
    return not can_hurt(model, rows).any() and any(ends.any() for ends in item_reach(rows))
