"""Scenarios kept from one solve for the next."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.arrays import Ints, count_segments, gather, owners, pointers
from ...separation.scenarios import NO_SCENARIOS, RowScenarios
from ...uncertainty.rows import UncertainRows


@dataclass(frozen=True, eq=False)
class Pool:
    """Holds which band each item fell into, not the cuts themselves.

    Any assignment that respects a row's present counts is a scenario of that row, whatever was edited
    since. So a cut rebuilt from it is valid, and no edit has to be noticed.
    """

    names: list[Any] = field(default_factory=list)  # of each scenario's row
    ptr: Ints = field(default_factory=lambda: np.zeros(1, np.int64))
    band: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    at_high_end: Ints = field(default_factory=lambda: np.empty(0, np.int64))

    @classmethod
    def of(cls, scenarios: RowScenarios, rows: UncertainRows, row_names: list[Any]) -> "Pool":
        scenarios = scenarios.take(np.flatnonzero(~rows.has_oracle[scenarios.rows]))
        items = gather(rows.item_ptr, scenarios.rows)[1]
        _, high = rows.band_ends(scenarios.rows[owners(scenarios.ptr)], items, scenarios.band)
        names = [row_names[row] for row in scenarios.rows.tolist()]
        return cls(names, scenarios.ptr, scenarios.band, (scenarios.deviation == high).astype(np.int64))

    def valid_for(self, rows: UncertainRows, row_names: list[Any]) -> RowScenarios:
        position = {name: row for row, name in enumerate(row_names)} if self.names else {}
        row = np.array([position.get(name, -1) for name in self.names], dtype=np.int64)
        kept = np.flatnonzero(row >= 0)
        kept = kept[(rows.sizes[row[kept]] == np.diff(self.ptr)[kept]) & ~rows.has_oracle[row[kept]]]
        if not len(kept):
            return NO_SCENARIOS
        ptr, entries = gather(self.ptr, kept)
        row, band, scenario = row[kept], self.band[entries], owners(ptr)

        exists = band < rows.band_count[row][scenario]
        band = band * exists
        slot_ptr = pointers(rows.band_count[row])
        limits = rows.row_bands.at(gather(rows.band_ptr, row)[1])
        counts = np.bincount(slot_ptr[scenario] + band, minlength=slot_ptr[-1])
        broken = (counts < limits.lower) | (counts > limits.upper)
        valid = (count_segments(broken, slot_ptr) == 0) & (count_segments(~exists, ptr) == 0)

        low, high = rows.band_ends(row[scenario], gather(rows.item_ptr, row)[1], band)
        deviation = np.where(self.at_high_end[entries], high, low)
        return RowScenarios(row, ptr, band, deviation).take(np.flatnonzero(valid))
