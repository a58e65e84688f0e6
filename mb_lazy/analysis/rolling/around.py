"""The problem of one period: the model at its forecast, with bands around that."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse

from ...core.arrays import Floats, owners, pointers
from ...core.linear import LinearModel, to_sparse
from ...methods.two_stage.examination import Recourse
from ...statements.named_data.cells import Kind
from ...statements.problem import Problem
from ...uncertainty.rows import OBJECTIVE, BandLimits
from .quantities import Quantities

_INNER = 0.4  # of the outer band's reach
_CANCELLED = 1e-12


class Outlook(NamedTuple):
    """By quantity, what is expected of a period. `spreads` has a line downwards and one upwards."""

    forecast: Floats
    spreads: Floats
    floor: Floats

    def reach(self, size: float, shares: Floats) -> Floats:
        """By direction, band and quantity."""
        reach = (size * shares)[:, None] * self.spreads[:, None]
        reach[0] = np.minimum(
            reach[0], np.where(self.forecast < self.floor, np.inf, self.forecast - self.floor)
        )
        return reach


class Surroundings:
    """Of a row's k quantities, one may deviate by the full size and 2√k more by 40% of it.

    With exact variables it is √k by the full size, a set with far fewer corners to prove.
    """

    def __init__(self, quantities: Quantities) -> None:
        self.quantities, problem = quantities, quantities.problem
        rows, sides = problem.rows, quantities.sides
        items = rows.sizes[sides]
        self._is_finite = problem.stage is not None and not Recourse(problem).stage.is_convex
        if problem.stage is None:
            self.shares, counts = np.array([1, _INNER]), [1 + 0 * items, np.rint(2 * np.sqrt(items))]
        else:  # a finite set has one point band for each direction
            self.shares, counts = (
                np.ones(1 + self._is_finite),
                [np.rint(np.sqrt(items))] * (1 + self._is_finite),
            )
        self.counts = np.minimum(counts, items).astype(np.int64).T  # by side and band
        bands, upper = len(self.shares) + 1, np.column_stack([items, self.counts]).ravel()
        ends = np.tile([0, *self.shares], len(sides))
        start, count, table_start = rows.band_start.copy(), rows.band_count.copy(), rows.table_start.copy()
        start[sides], count[sides] = len(rows.bands.low) + bands * np.arange(len(sides)), bands
        table_start[sides] = len(rows.table) + bands * pointers(items)[:-1]
        self._bands = {
            "band_start": start,
            "band_count": count,
            "bands": BandLimits._make(map(np.append, rows.bands, BandLimits(-ends, ends, 0 * upper, upper))),
            "table_start": table_start,
            "oracles": {row: oracle for row, oracle in rows.oracles.items() if row not in sides},
        }

    def model_at(self, values: Floats) -> LinearModel:
        """The user's model, had it been built from these values."""
        own, cells = self.quantities.problem.own, self.quantities.cells
        moves = cells.slope * (values - self.quantities.written)[cells.entry]
        position = np.maximum(np.maximum(cells.row, cells.column), 0)
        row_lower, row_upper, lower, upper, cost, offset = (
            _sum(numbers, np.bincount(position[cells.kind == kind], moves[cells.kind == kind], len(numbers)))
            for kind, numbers in enumerate(
                (own.row_lower, own.row_upper, own.lower, own.upper, own.cost, np.array([own.offset]))
            )
        )
        for column, row, sign, total in own.range_columns:
            if (row_lower[row], row_upper[row]) != (own.row_lower[row], own.row_upper[row]):
                lower[column], upper[column] = sorted(
                    sign * (total - end[row]) for end in (row_lower, row_upper)
                )
        matrix = own.matrix
        if (chosen := cells.kind == Kind.COEFFICIENT).any():
            at = (
                np.append(owners(matrix.ptr), cells.row[chosen]),
                np.append(matrix.columns, cells.column[chosen]),
            )
            terms, shape = np.append(matrix.values, moves[chosen]), (own.height, own.width)
            total_of, size_of = (scipy.sparse.csr_array((part, at), shape) for part in (terms, np.abs(terms)))
            total_of.data[np.abs(total_of.data) < _CANCELLED * size_of.data] = 0.0
            matrix = to_sparse(total_of)
        return replace(
            own,
            matrix=matrix,
            row_lower=row_lower,
            row_upper=row_upper,
            lower=lower,
            upper=upper,
            cost=cost,
            offset=float(offset[0]),
        )

    def problem(self, outlook: Outlook, size: float) -> Problem:
        quantities, problem = self.quantities, self._problem_at(outlook.forecast)
        down, up = outlook.reach(size, self.shares)
        unit = np.maximum(down[0], up[0])
        unit = np.where(unit > 0, unit, np.where(quantities.written, np.abs(quantities.written), 1.0))
        ends = np.array([[-down[0]] * 2, [up[1]] * 2]) if self._is_finite else np.stack([-down, up], axis=1)
        table = np.zeros((len(quantities.items), len(self.shares) + 1, 2))
        table[:, 1:] = (ends / unit).transpose(2, 0, 1)[quantities.of_item]
        weights = problem.rows.term_weight.copy()
        weights[quantities.terms] = quantities.weights * unit[quantities.of_term]
        table = np.vstack([problem.rows.table, table.reshape(-1, 2)])
        return replace(problem, rows=replace(problem.rows, term_weight=weights, table=table, **self._bands))  # type: ignore[arg-type]

    def _problem_at(self, values: Floats) -> Problem:
        """It has the rows, items and terms of the stated problem."""
        quantities, own = self.quantities, self.model_at(values)
        rows, named = quantities.problem.rows, quantities.problem.named
        if named is not None:
            nominal = quantities.by_entry(values, named.nominal)
            located = [
                part._replace(data=replace(part.data, nominal=nominal[named.span[part.data.keys.name]]))
                for part in named.ingredients.located
            ]
            return Problem.of(replace(named.ingredients, own=own, located=located))
        moves = quantities.weights * (values - quantities.written)[quantities.of_term]
        is_rhs = rows.term_column[quantities.terms] == rows.width
        is_factor = ~is_rhs & (rows.origin[quantities.term_row] != OBJECTIVE)
        slots, written = rows.term_slot[quantities.terms], rows.nominal.values
        nominal_values = _sum(written, np.bincount(slots, moves * is_factor, len(written)))
        rhs = _sum(rows.rhs, -np.bincount(quantities.term_row, moves * is_rhs, len(rows)))
        return Problem(own, replace(rows, nominal=rows.nominal._replace(values=nominal_values), rhs=rhs))


def _sum(numbers: Floats, moves: np.ndarray) -> Floats:
    """What cancels is 0, and not a speck that would upset a solver."""
    total = numbers + moves
    return np.where(np.abs(total) < _CANCELLED * np.abs(moves), 0.0, total)
