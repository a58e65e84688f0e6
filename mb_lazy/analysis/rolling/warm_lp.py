"""The quick way through the replay of an LP: one program on HiGHS, which is solved from the basis of the period before.

That gives the optimum under perfect foresight. If the data stands only in right-hand sides and bounds, it gives the
plans too, since a row's worst case is then the same for every plan, and only tightens its limit.
"""

import numpy as np
import scipy.sparse

from ...core.arrays import Floats, Ints, owners
from ...core.results import Status
from ...separation.separator import ACCEPTED_EXCESS, judged_size
from ...solvers import private_program
from ...statements.named_data.cells import Kind, written
from .around import Outlook, Surroundings
from .plan import Plan
from .quantities import Quantities


def is_plain_lp(quantities: Quantities) -> bool:
    problem = quantities.problem
    return not (problem.own.is_discrete or problem.own.extras) and problem.units is None


def has_fixed_worst_cases(quantities: Quantities) -> bool:
    problem, rows = quantities.problem, quantities.problem.rows
    return (
        problem.stage is None
        and len(quantities.sides) == len(rows)
        and bool((rows.term_column == rows.width).all())
        and not (problem.named is not None and problem.named.has_open_slopes)
    )


class MovingLP:
    """The nominal LP at any values of the quantities. After the model's rows it has one for each `bounded` variable."""

    def __init__(self, quantities: Quantities, seconds: float, bounded: Ints | None = None) -> None:
        self._quantities, self._seconds, own, cells = (
            quantities,
            seconds,
            quantities.problem.own,
            quantities.cells,
        )
        moved = cells.of_kind(Kind.LOWER, Kind.UPPER).column
        moved = self.bounded = np.unique(moved if bounded is None else np.append(moved, bounded))
        self.height, is_moved = own.height + len(moved), np.isin(np.arange(own.width), moved)
        parts = [
            scipy.sparse.csr_array(own.matrix[::-1], (own.height, own.width)),
            scipy.sparse.eye_array(own.width).tocsr()[moved],
        ]
        self._matrix = scipy.sparse.vstack(parts, format="csr")
        bounds = np.where(is_moved, -np.inf, own.lower), np.where(is_moved, np.inf, own.upper)
        self._program = private_program(self._matrix, own.sense * own.cost, *bounds)

        # All numbers in one array: lower limits, upper limits, the offset, costs, and the coefficients that move.
        is_factor = cells.kind == Kind.COEFFICIENT
        factors = cells.take(is_factor)
        _, first, which = np.unique(
            factors.row * own.width + factors.column, return_index=True, return_inverse=True
        )
        self._factors = factors.take(first)
        self._written = written(own, self._factors)
        limits = own.row_lower, own.lower[moved], own.row_upper, own.upper[moved]
        self._numbers = np.concatenate([*limits, [own.offset], own.cost, self._written])
        place = np.where(
            cells.kind <= Kind.ROW_UPPER, cells.row, own.height + np.searchsorted(moved, cells.column)
        )
        place += self.height * np.isin(cells.kind, (Kind.ROW_UPPER, Kind.UPPER))
        self._place = np.where(
            np.isin(cells.kind, (Kind.OFFSET, Kind.COST)), 2 * self.height + 1 + cells.column, place
        )
        self._place[is_factor] = 2 * self.height + 1 + own.width + which
        self._costs_move = bool((cells.kind == Kind.COST).any())

    def numbers_at(self, values: Floats) -> Floats:
        cells = self._quantities.cells
        moves = cells.slope * (values - self._quantities.written)[cells.entry]
        return self._numbers + np.bincount(self._place, moves, len(self._numbers))

    def solve(self, numbers: Floats) -> tuple[float, Floats] | Status | None:
        """The objective and the rows' activity; or that it is infeasible; or None if it cannot vouch for either."""
        own, factors, end = self._quantities.problem.own, self._factors, 2 * self.height
        (lower, upper), cost, values = (
            numbers[:end].reshape(2, -1),
            *np.split(numbers[end + 1 :], [own.width]),
        )
        if (lower > upper).any():
            return Status.infeasible if (lower > upper + ACCEPTED_EXCESS).any() else None
        self._program.set_limits(lower, upper)
        self._program.set_coefficients(factors.row, factors.column, values)
        if self._costs_move:
            self._program.set_cost(own.sense * cost)
        found = self._program.solve(self._seconds)
        if found.status != Status.optimal or found.x is None:
            return found.status if found.status == Status.infeasible else None
        activity = self._matrix @ found.x
        activity += np.bincount(factors.row, (values - self._written) * found.x[factors.column], self.height)
        if (
            np.maximum(lower - activity, activity - upper) > ACCEPTED_EXCESS * (1 + 1e-3 * np.abs(activity))
        ).any():
            return None
        return own.sense * found.cost + float(numbers[end]), activity


class TightenedLP:
    """The plans of a problem that `has_fixed_worst_cases`. Each of its items is one term."""

    def __init__(self, surroundings: Surroundings, seconds: float) -> None:
        self._quantities = quantities = surroundings.quantities
        problem, sides, self._shares = quantities.problem, quantities.sources.sides, surroundings.shares
        self._is_row = ~quantities.sources.is_objective
        row, self._sign = problem.rows.origin[sides[self._is_row]], problem.rows.sign[sides[self._is_row]]
        is_bound = row >= problem.own.height
        bounded = problem.model.matrix.take(row[is_bound]).columns
        self._lp = MovingLP(quantities, seconds, bounded)
        row[is_bound] = problem.own.height + np.searchsorted(self._lp.bounded, bounded)
        self._row, self._limit, self._unit = (
            row,
            row + self._lp.height * (self._sign > 0),
            problem.rows.unit[sides],
        )
        self._part = owners(quantities.item_ptr)
        rank = np.arange(len(self._part)) - quantities.item_ptr[self._part]
        self._is_taken = rank < surroundings.counts.sum(axis=1)[self._part]
        self._direction, self._weight = 1 * (quantities.weights > 0), np.abs(quantities.weights)

    def plan(self, outlook: Outlook, size: float) -> Plan | Status | None:
        """None if it cannot vouch for an answer."""
        quantities, reach = self._quantities, outlook.reach(size, self._shares)
        margin = self._worst_rise(*(reach[self._direction, :, quantities.of_term].T * self._weight))
        numbers = self._lp.numbers_at(outlook.forecast)
        limits = numbers[self._limit]
        numbers[self._limit] -= self._sign * margin[self._is_row]
        if not isinstance(found := self._lp.solve(numbers), tuple):
            return found
        (objective, activity), room, largest = found, margin.copy(), margin.copy()
        room[self._is_row] = self._sign * (limits - activity[self._row])
        largest[self._is_row] += np.abs(limits)
        room += ACCEPTED_EXCESS * np.maximum(self._unit, judged_size(largest, margin))
        objective += quantities.problem.own.sense * float(margin[~self._is_row].sum())
        terms = quantities.term_side, quantities.of_term, quantities.weights
        return Plan(outlook.forecast, size, False, objective, room, margin, *terms, np.empty(0))

    def _worst_rise(self, outer: Floats, inner: Floats) -> Floats:
        """By side, from each item's harm in the outer band, which holds one item, and in the inner."""
        part, starts, is_taken = self._part, self._quantities.item_ptr[:-1], self._is_taken
        order = np.lexsort((-inner, part))
        outer, inner = outer[order], inner[order]
        # Fill all places at the inner harm. Then one of those items moves out, or another pushes the least away.
        least = np.minimum.reduceat(np.where(is_taken, inner, np.inf), starts)
        gain = np.maximum.reduceat(outer - np.where(is_taken, inner, least[part]), starts)
        rise = np.add.reduceat(inner * is_taken, starts) + gain
        return np.bincount(self._quantities.term_side[starts], rise, len(self._is_row)).astype(float)
