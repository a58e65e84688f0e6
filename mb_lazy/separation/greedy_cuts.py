"""Greedy cuts, for rows in the form of formulations/binary_rows.py. With sizes s and binary x,

    DEV(x) = sum_k step_k * integral over all levels of min(count_k, items that reach the level)

At each level any `count_k` items give a lower bound, and those that the point uses most give the best.
Cut (7) has to take the same items at all levels. Layer k's *threshold* is the level from which on fewer than
`count_k` items are left. docs/mathematics.md has the proofs.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints, Sparse, gather, owners, pointers, reduce_segments
from ..uncertainty.rows import UncertainRows
from .compiled.greedy import greedy_charges
from .robustness_cut import scenario_rows
from .scenarios import Inequalities

_NOISE = 1e-12  # relative to a term's size


class Box(NamedTuple):
    """Bounds on the threshold of each layer. A cut made for a box holds for the points whose thresholds lie in it."""

    low: Floats
    high: Floats


class GreedyCuts:
    def __init__(self, rows: UncertainRows) -> None:
        self.rows, self.ptr = rows, rows.term_ptr[rows.item_ptr]
        row = owners(self.ptr)
        order = np.lexsort((-rows.term_weight, row))
        self.column, self.size, self._slot = (
            rows.term_column[order],
            rows.term_weight[order],
            rows.term_slot[order],
        )
        self._item = owners(rows.term_ptr)[order] - rows.item_ptr[row]

        # A layer for each band but band zero. The next row's band zero ends this row's last step.
        _, deviation, _, upper = rows.row_bands
        is_layer, self.layer_ptr = deviation > 0, pointers(rows.band_count - 1)
        self._layer_row = owners(self.layer_ptr)
        self.step = (deviation - np.append(deviation[1:], 0.0))[is_layer]
        running = pointers(upper[is_layer])
        self.count = running[1:] - running[self.layer_ptr[self._layer_row]]
        largest = reduce_segments(np.maximum, self.size, self.ptr)
        self.everywhere = Box(np.zeros(len(self.step)), largest[self._layer_row])

    def cuts(self, x: Floats, which: Ints, box: Box | None = None) -> Inequalities:
        """For each of these rows, the cut that is tightest at `x`."""
        rows, (low, high) = self.rows, box or self.everywhere
        terms, layers = (
            (self.ptr, self.column, self._item, self.size),
            (self.layer_ptr, self.step, self.count),
        )
        charges = greedy_charges(which, x, low, high, terms, layers)
        charges[charges < _NOISE * self.size[gather(self.ptr, which)[1]]] = 0.0
        rhs = rows.rhs - np.bincount(self._layer_row, self.step * self.count * low, len(rows))
        alone, ones = np.arange(len(self.size) + 1), np.ones(len(self.size))
        ptr, columns, values, rhs, _ = scenario_rows(
            which, charges, rows.width, rows.unit, *rows.nominal, rhs, self.ptr, alone, self._slot, ones
        )
        return Inequalities(Sparse(ptr, columns, values), rhs, which, np.zeros(len(which)))

    def thresholds(self, x: Floats) -> Floats:
        """For each layer, the size at which `x`, summed from the largest size down, passes its count."""
        running = np.append(0.0, np.cumsum(np.clip(x[self.column], 0, 1)))
        first, end = self.ptr[self._layer_row], self.ptr[self._layer_row + 1]
        term = np.searchsorted(running[1:], running[first] + self.count + 1e-6)
        return np.where(term < end, np.append(self.size, 0.0)[term], 0.0)
