"""Recognising a big-M that was worked out from the data, such as `sum(demand)`.

Such a number loosens its row as the data grows, when the binaries switch the row off, while the same data makes
the model tighter elsewhere. An honest coefficient of a binary, such as a weight or a capacity, does only one of these.
"""

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.linear import LinearModel
from ..named_data.cells import Cells, Kind

_CANCELLED = 1e-9


def find_big_m(model: LinearModel, cells: Cells, nominal: Floats) -> tuple[int, int] | None:
    """The first row that has one, and an entry in it."""
    cells = cells._replace(slope=cells.slope * np.where(nominal[cells.entry] < 0, -1.0, 1.0))
    # 1 for a row <=, -1 for >=, and 0 for an equality or a range.
    side = np.isinf(model.row_lower).astype(float) - np.isinf(model.row_upper)
    is_binary = model.of_kind("BI") & (model.domain[0] >= 0) & (model.domain[1] <= 1)
    factors, sides = cells.of_kind(Kind.COEFFICIENT), cells.of_kind(Kind.ROW_LOWER, Kind.ROW_UPPER)
    switches = factors.take(is_binary[factors.column] & (side[factors.row] != 0))

    # By pair of row and entry: how the row tightens with all binaries at 0, and with those that loosen it at 1.
    pairs, pair = np.unique(switches.row * len(nominal) + switches.entry, return_inverse=True)
    tightening, at_zero = side[switches.row] * switches.slope, np.zeros(len(pairs))
    own = sides.take(np.isin(sides.row * len(nominal) + sides.entry, pairs))
    at_zero[np.searchsorted(pairs, own.row * len(nominal) + own.entry)] = -side[own.row] * own.slope
    loosest = at_zero + np.bincount(pair, np.minimum(tightening, 0), len(pairs))
    opens = (loosest[pair] < -_CANCELLED * np.abs(tightening)) & ((tightening < 0) | (at_zero[pair] < 0))
    suspects = switches.take(opens)

    bounds = cells.of_kind(Kind.LOWER)
    needed = np.append(sides.entry[side[sides.row] * sides.slope <= 0], bounds.entry[bounds.slope > 0])
    loads = factors.take((side[factors.row] * factors.slope > 0) & ~np.isin(factors.column, suspects.column))
    is_needed, is_load = np.isin(suspects.entry, needed), np.isin(suspects.entry, loads.entry)

    def distinct_in_row(values: Ints) -> Ints:
        rows = np.unique(np.column_stack([suspects.row, values]), axis=0)[:, 0]
        return np.bincount(rows, minlength=model.height)[suspects.row]

    entries, columns = distinct_in_row(suspects.entry), distinct_in_row(suspects.column)
    # One M serves all the switches of a row. In a sum such as `demand @ served`, each has entries of its own.
    is_shared = np.bincount(suspects.row, minlength=model.height)[suspects.row] == entries * columns
    has_more = np.diff(model.matrix.ptr)[suspects.row] > columns
    found = np.flatnonzero(is_shared & has_more & (is_needed | (is_load & (entries > 1))))
    return (int(suspects.row[found[0]]), int(suspects.entry[found[0]])) if len(found) else None
