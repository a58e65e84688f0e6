"""Rows with so few worst scenarios that all of them can be written out."""

import itertools
from functools import lru_cache

import numpy as np

from ...core.arrays import Bools, Floats, Ints, count_segments, gather, owners
from ...separation.scenarios import RowScenarios
from ...uncertainty.listed import Lines
from ...uncertainty.row_structure import extreme_deviations
from ...uncertainty.rows import PROPORTIONAL, UncertainRows

_MOST_ITEMS = 3
_MOST_ASSIGNMENTS = 3000


def is_only_worst(rows: UncertainRows, worst: RowScenarios, positive: Bools, negative: Bools) -> Bools:
    """Rows for which `worst`, one scenario each, is the worst at every point.

    That is so when every item has a known sign and has already got the most harmful deviation there is.
    """
    lowest, highest = extreme_deviations(rows)
    improvable = (positive & (worst.deviation < highest)) | (negative & (worst.deviation > lowest))
    return np.logical_and(count_segments(improvable, rows.item_ptr) == 0, ~rows.has_oracle)


def all_lines(rows: UncertainRows) -> RowScenarios:
    """Every scenario of the rows whose set is a list."""
    parts = []
    for row, oracle in rows.oracles.items():
        if isinstance(oracle, Lines):
            lines = np.unique(oracle.deviations, axis=0)
            ptr, bands = lines.shape[1] * np.arange(len(lines) + 1), np.zeros(lines.size, np.int64)
            parts.append(RowScenarios(np.full(len(lines), row), ptr, bands, lines.ravel()))
    return RowScenarios.stack(parts)


def beyond_the_worst(
    rows: UncertainRows, worst: RowScenarios, positive: Bools, negative: Bools
) -> RowScenarios:
    """With each item of known sign at its most harmful deviation, whatever the counts allow."""
    items = gather(rows.item_ptr, worst.rows)[1]
    extreme = np.where(negative, *extreme_deviations(rows))[items]
    is_known = ~(positive & negative)[items] & ~rows.has_oracle[worst.rows][owners(worst.ptr)]
    return worst._replace(deviation=np.where(is_known, extreme, worst.deviation))


def few_worst(rows: UncertainRows, which: Ints, positive: Bools, negative: Bools, most: int) -> RowScenarios:
    """All undominated scenarios of those short rows among `which` that have at most `most`."""
    short = (rows.sizes <= _MOST_ITEMS) & (rows.table_start == PROPORTIONAL) & ~rows.has_oracle
    which = which[short[which]]
    signs = np.append(positive + 2 * negative.astype(np.int64), np.zeros(_MOST_ITEMS, np.int64))
    pattern = rows.band_start[which]  # rows that share it have the same bands and size
    for j in range(_MOST_ITEMS):
        pattern = 4 * pattern + signs[rows.item_ptr[which] + j] * (j < rows.sizes[which])
    parts = []
    for alike in (which[pattern == value] for value in np.unique(pattern)):
        items = slice(rows.item_ptr[alike[0]], rows.item_ptr[alike[0] + 1])
        limits = tuple(zip(*(values.tolist() for values in rows.limits(alike[0])), strict=True))
        bands, deviations = _undominated(limits, tuple(signs[items].tolist()))
        if 0 < len(bands) <= most:
            ptr = np.arange(len(alike) * len(bands) + 1) * bands.shape[1]
            repeated = (np.tile(values.ravel(), len(alike)) for values in (bands, deviations))
            parts.append(RowScenarios(np.repeat(alike, len(bands)), ptr, *repeated))  # type: ignore[arg-type]
    return RowScenarios.stack(parts)


@lru_cache(maxsize=4096)
def _undominated(
    limits: tuple[tuple[float, float, int, int], ...], signs: tuple[int, ...]
) -> tuple[Ints, Floats]:
    """Bit 1 of an item's sign says its exposure can be positive, bit 2 negative."""
    low, high, lower, upper = map(np.array, zip(*limits, strict=True))
    if len(limits) ** len(signs) > _MOST_ASSIGNMENTS:
        return np.empty((0, 0), np.int64), np.empty((0, 0))
    assignments = np.indices((len(limits),) * len(signs)).reshape(len(signs), -1).T
    counts = (assignments[:, :, None] == np.arange(len(limits))).sum(axis=1)
    assignments = assignments[((lower <= counts) & (counts <= upper)).all(axis=1)]
    found: dict[tuple[float, ...], Ints] = {}
    for orthant in itertools.product(*(([0], [1], [-1], [1, -1])[sign] for sign in signs)):
        direction = np.array(orthant)
        deviations = np.where(direction >= 0, high[assignments], low[assignments])
        harm = deviations * direction
        waiting = np.argsort(-harm.sum(axis=1), kind="stable")
        while len(waiting):
            found[tuple(deviations[waiting[0]])] = assignments[waiting[0]]
            waiting = waiting[(harm[waiting] > harm[waiting[0]]).any(axis=1)]
    return np.array(list(found.values())), np.array(list(found))
