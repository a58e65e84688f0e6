"""Scenarios of uncertain rows, and the inequalities made from them."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints, Sparse, gather, pointers


class RowScenarios(NamedTuple):
    """Each scenario gives a band and a deviation to every item of one row."""

    rows: Ints
    ptr: Ints
    band: Ints
    deviation: Floats

    def take(self, chosen: Ints) -> "RowScenarios":
        ptr, items = gather(self.ptr, chosen)
        return RowScenarios(self.rows[chosen], ptr, self.band[items], self.deviation[items])

    @classmethod
    def stack(cls, parts: "list[RowScenarios]") -> "RowScenarios":
        parts = [part for part in parts if len(part.rows)]
        if len(parts) < 2:
            return parts[0] if parts else NO_SCENARIOS
        rows, ptrs, bands, deviations = zip(*parts, strict=True)
        ptr = pointers(np.concatenate([ptr[1:] - ptr[:-1] for ptr in ptrs]))
        return cls(np.concatenate(rows), ptr, np.concatenate(bands), np.concatenate(deviations))

    def keys(self) -> list[tuple[int, bytes]]:
        """Equal for scenarios that give the same inequality."""
        data, bounds = (self.deviation + 0.0).tobytes(), (8 * self.ptr).tolist()
        return [(row, data[bounds[k] : bounds[k + 1]]) for k, row in enumerate(self.rows.tolist())]


NO_SCENARIOS = RowScenarios(np.empty(0, np.int64), np.zeros(1, np.int64), np.empty(0, np.int64), np.empty(0))


class Inequalities(NamedTuple):
    """`matrix @ x <= rhs`, each made for one uncertain row."""

    matrix: Sparse
    rhs: Floats
    rows: Ints
    rhs_slope: Floats  # how `rhs` moves with the right-hand side that the user wrote

    def take(self, chosen: Ints) -> "Inequalities":
        return Inequalities(
            self.matrix.take(chosen), self.rhs[chosen], self.rows[chosen], self.rhs_slope[chosen]
        )

    @classmethod
    def stack(cls, parts: "list[Inequalities]") -> "Inequalities":
        parts = [part for part in parts if len(part.rhs)]
        if len(parts) < 2:
            return parts[0] if parts else NO_INEQUALITIES
        matrices, *by_row = zip(*parts, strict=True)
        return cls(Sparse.stack(list(matrices)), *map(np.concatenate, by_row))


NO_INEQUALITIES = Inequalities(
    Sparse(np.zeros(1, np.int64), np.empty(0, np.int64), np.empty(0)),
    np.empty(0),
    np.empty(0, np.int64),
    np.empty(0),
)
