"""Twins: rows with the same DEV(x), such as the two bounds of a variable under an affine rule.

Their exposures and their bands are equal, or both negated. Every row is best off with the least value of the dual,
so twins lose nothing by sharing one set of the RLP's columns and links.
"""

import numpy as np

from ...core.arrays import Floats, Ints, first_alike, owners
from ...uncertainty.rows import PROPORTIONAL, UncertainRows


def first_twins(rows: UncertainRows, which: Ints) -> Ints:
    """For each of `which`, the first among them that has its DEV(x)."""
    part, each = rows.take(which), np.arange(len(which))
    ptr = part.term_ptr[part.item_ptr]
    row, used = owners(ptr), np.flatnonzero(part.term_weight)
    leading = used[np.diff(row[used], prepend=-1) != 0]
    sign = np.ones(len(which))
    sign[row[leading]] = np.sign(part.term_weight[leading])
    item = owners(part.term_ptr) - part.item_ptr[row]
    terms = first_alike(ptr, item, part.term_column, part.term_weight * sign[row])
    # A relative right-hand side stands in the links, whose duals then count towards that row's shadow price.
    is_alone = (part.table_start != PROPORTIONAL) | part.rhs_is_relative
    traits = terms, _first_with_its_bands(part, sign), part.sizes, part.unit, np.where(is_alone, each, -1)
    return which[first_alike(np.arange(len(which) + 1), *traits)]


def _first_with_its_bands(rows: UncertainRows, sign: Floats) -> Ints:
    """In any order, once they are multiplied by the row's `sign`."""
    (low, high, lower, upper), row = rows.row_bands, owners(rows.band_ptr)
    limits = *np.sort([low * sign[row], high * sign[row]], axis=0), lower, upper
    order = np.lexsort((*limits, row))
    return first_alike(rows.band_ptr, *(values[order] for values in limits))
