"""Whether deviations can hurt a row at all."""

from ..core.arrays import Bools, count_segments
from ..core.linear import LinearModel
from ..uncertainty.row_structure import extreme_deviations, point_bounds
from ..uncertainty.rows import UncertainRows


def can_hurt(model: LinearModel, rows: UncertainRows) -> Bools:
    (positive, negative), (lowest, highest) = (
        rows.item_signs(*point_bounds(model, rows)),
        extreme_deviations(rows),
    )
    return (
        count_segments((positive & (highest > 0)) | (negative & (lowest < 0)), rows.item_ptr) > 0
    ) | rows.has_oracle


def is_harmless(model: LinearModel, rows: UncertainRows) -> bool:
    """Bands that allow no deviation at all are taken as meant, like a budget of 0."""
    usable = rows.bands.upper > 0
    if not len(rows.table) and (rows.bands.low[usable] < 0).any() and (rows.bands.high[usable] > 0).any():
        return False
    return not can_hurt(model, rows).any() and any(ends.any() for ends in extreme_deviations(rows))
