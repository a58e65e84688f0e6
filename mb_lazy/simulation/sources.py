"""Where a simulation's deviations come from: a distribution, or held-out observations."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
import scipy.sparse

from ..core.arguments import whole_number
from ..core.arrays import Floats, Ints, Sparse, owners, reduce_segments
from ..core.errors import InputError, suggestion
from ..core.names import NameLookup
from ..fitting.distributions import Distribution, is_distribution
from ..fitting.observations import as_observations
from ..protecting.scale_and_table import RHS
from ..search.problem import Problem
from ..uncertainty.rows import PROPORTIONAL, UncertainRows

Draw = Callable[[int, int, np.random.Generator], Floats]  # first draw, count -> a column for each draw
_QUANTILES = 2**16


class Source(Protocol):
    draws: int

    def effects(self, point: Floats) -> "tuple[scipy.sparse.csr_array, Draw]":
        """What one unit of each random quantity adds to each row, and a way to draw those quantities."""
        ...


def make_source(
    problem: Problem, source: Any, draws: int, truncate: bool, default_names: Callable[[int], list[str]]
) -> Source:
    if is_distribution(source):
        return Drawn(problem.rows, Distribution(source), whole_number("draws", draws, 1), truncate)
    if truncate:
        raise InputError("truncate applies to a distribution, not to observations. Drop it.")
    names, values = as_observations("source", source)
    return Observed(problem, list(names or default_names(values.shape[1])), values)


def _effects(rows: UncertainRows, exposure: Floats, quantity: Ints) -> "tuple[scipy.sparse.csr_array, Ints]":
    """Items that the solution does not use need no draws."""
    items = np.flatnonzero(exposure)
    needed, column = np.unique(quantity[items], return_inverse=True)
    entries = exposure[items], (owners(rows.item_ptr)[items], column)
    return scipy.sparse.csr_array(entries, (len(rows), len(needed))), needed


class Drawn:
    """Every uncertain coefficient deviates independently, in the units of its bands."""

    def __init__(self, rows: UncertainRows, distribution: Distribution, draws: int, truncate: bool) -> None:
        if rows.oracles or (rows.table_start != PROPORTIONAL).any():
            raise InputError(
                "Rows with a table or an oracle have no common unit of deviation to draw in. "
                "Simulate them on observations, or leave them out with rows=."
            )
        self.draws, self._rows, self._distribution = draws, rows, distribution
        side = owners(rows.item_ptr)
        # Both sides of a two-sided row see the same coefficients.
        cell = rows.source[side] * (rows.width + 1) + rows.term_column[rows.term_ptr[:-1]]
        _, first, self._quantity = np.unique(cell, return_index=True, return_inverse=True)
        self._tables: tuple[Floats, Ints] | None = None
        if truncate:
            low = reduce_segments(np.minimum, rows.row_bands.low, rows.band_ptr)
            high = reduce_segments(np.maximum, rows.row_bands.high, rows.band_ptr)
            spans, span = np.unique(np.column_stack([low, high]), axis=0, return_inverse=True)
            tables = [self._quantiles(*ends) for ends in spans]
            self._tables = np.concatenate([np.empty(0), *tables]), _QUANTILES * span.ravel()[side[first]]

    def _quantiles(self, low: float, high: float) -> Floats:
        """Looking these up is far faster than rejection, or than inverting the distribution for each draw."""
        start, end = float(self._distribution.below(np.array(low))), float(self._distribution.cdf(high))
        if not end > start:
            raise InputError(f"The distribution has no mass between {low:g} and {high:g}. Drop truncate.")
        return self._distribution.quantile(start + (end - start) * (np.arange(_QUANTILES) + 0.5) / _QUANTILES)

    def effects(self, point: Floats) -> "tuple[scipy.sparse.csr_array, Draw]":
        effects, needed = _effects(self._rows, self._rows.exposures.times(point), self._quantity)

        def draw(_: int, count: int, rng: np.random.Generator) -> Floats:
            if self._tables is None:
                return self._distribution.draw((len(needed), count), rng)
            quantiles, offset = self._tables
            return np.take(
                quantiles,
                offset[needed, None] + rng.integers(_QUANTILES, size=(len(needed), count), dtype=np.uint16),
            )

        return effects, draw


class Observed:
    """Each observation gives the coefficient of a variable or group, in all rows where that is uncertain."""

    def __init__(self, problem: Problem, names: list[str], values: Floats) -> None:
        model, rows = problem.model, problem.rows
        self.draws, self._rows, self._values = len(values), rows, values
        labels = [*model.labels, *[RHS] * (rows.width + 1 - model.width), *rows.group_names]
        first_column = rows.term_column[rows.term_ptr[:-1]]
        label = np.where(rows.item_group < 0, first_column, rows.width + 1 + rows.item_group)
        lookup, column = (
            NameLookup({name: k for k, name in enumerate(names)}),
            np.zeros(len(labels), np.int64),
        )
        for k in np.unique(label).tolist():
            if (found := lookup.get(labels[k])) is None:
                raise InputError(
                    f"The observations have no column for {labels[k]!r}.{suggestion(labels[k], names)} "
                    "Add one, or choose other rows with rows=."
                )
            column[k] = found
        self._column = column[label]

        side, term_column = owners(rows.term_ptr[rows.item_ptr]), self._column[owners(rows.term_ptr)]
        on_rhs = rows.term_column == rows.width
        self._directions = np.where(on_rhs, -1.0, 1.0) * rows.sign[side]
        written = rows.term_written
        self._written = np.zeros(len(names))
        self._written[term_column] = written
        if len(other := np.flatnonzero(~np.isclose(written, self._written[term_column], rtol=1e-9, atol=0))):
            k = other[0]
            row = model.row_names[rows.source[side[k]]]
            raise InputError(
                f"{names[term_column[k]]!r} stands for both {written[k]:g} (row {row!r}) "
                f"and {self._written[term_column[k]]:g}, so one column of observations cannot describe it. "
                "Choose the rows that were observed with rows=."
            )

    def effects(self, point: Floats) -> "tuple[scipy.sparse.csr_array, Draw]":
        rows = self._rows
        exposure = Sparse(rows.term_ptr, rows.term_column, self._directions).times(point)
        effects, needed = _effects(rows, exposure, self._column)
        return (
            effects,
            lambda first, count, _: (self._values[first : first + count, needed] - self._written[needed]).T,
        )
