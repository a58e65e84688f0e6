"""Rows whose counts never bind, so that each item deviates on its own, from low_j to high_j:

    DEV(x) = sum_j low_j * exposure_j + (high_j - low_j) * max(exposure_j, 0)

Only an exposure that can have either sign needs a column, `p >= exposure` and `p >= 0`. Multiples of one
exposure share it across rows, as the two bounds of a variable under an affine rule do.
"""

import numpy as np

from ...core.arrays import Bools, Ints, count_segments, first_alike, gather, owners, reduce_segments
from ...separation.scenarios import Inequalities, RowScenarios
from ...separation.separator import Separator
from ...uncertainty.row_structure import extreme_deviations
from ...uncertainty.rows import PROPORTIONAL, UncertainRows
from .rlp import split_constant, with_entries


def has_independent_items(rows: UncertainRows) -> Bools:
    """No band is forced, and those that can hold all items reach as far as any."""
    (low, high, lower, upper), ptr = rows.row_bands, rows.band_ptr
    is_roomy = upper >= rows.sizes[owners(ptr)]
    found = (count_segments(lower > 0, ptr) == 0) & (rows.table_start == PROPORTIONAL) & ~rows.has_oracle
    for reach in (high, -low):
        found &= np.equal(*(reduce_segments(np.maximum, reach * used, ptr) for used in (is_roomy, upper > 0)))
    return found


def independent_form(
    separator: Separator, which: Ints, first_column: int, positive: Bools, negative: Bools
) -> Inequalities:
    """The main rows, followed by a link for each new column."""
    rows = separator.rows
    ptr, items = gather(rows.item_ptr, which)
    low, high = (ends[items] for ends in extreme_deviations(rows))
    is_open = np.flatnonzero((positive & negative)[items] & (low < high))
    exposure = rows.exposures.take(items[is_open])
    exposure = exposure.keep(exposure.values != 0)
    factor = np.sign(exposure.values[exposure.ptr[:-1]]) * reduce_segments(
        np.maximum, np.abs(exposure.values), exposure.ptr
    )
    exposure = exposure._replace(values=exposure.values / factor[owners(exposure.ptr)])
    _, first, column = np.unique(first_alike(*exposure), return_index=True, return_inverse=True)

    deviation = np.where(positive[items], high, low)
    deviation[is_open] = np.where(factor > 0, low[is_open], high[is_open])
    main = separator.cuts(RowScenarios(which, ptr, np.zeros_like(items), deviation))
    row, count = owners(ptr)[is_open], len(first)
    # Two items of one row may share a column too.
    cells, cell = np.unique(row * count + column, return_inverse=True)
    charge = np.bincount(
        cell, np.abs(factor) * (high - low)[is_open] / rows.unit[which[row]], len(cells)
    ).astype(float)
    main = main._replace(
        matrix=with_entries(main.matrix, cells // count, first_column + cells % count, charge)
    )

    links, constant = split_constant(exposure.take(first), rows.width)
    each = np.arange(count)
    matrix = with_entries(links, each, first_column + each, -np.ones(count))
    return Inequalities.stack([main, Inequalities(matrix, -constant, which[row[first]], np.zeros(count))])
