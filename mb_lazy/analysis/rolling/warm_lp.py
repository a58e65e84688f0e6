"""The quick way through a replay, for an LP whose data stands only in right-hand sides and bounds.

A row's worst case is then the same for every plan, so each period is the nominal LP under tighter limits. It is
solved from the basis of the period before.
"""

from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse

from ...core.arrays import Floats, owners
from ...core.results import Status
from ...separation.separator import ACCEPTED_EXCESS, judged_size
from ...solvers import private_program
from ...statements.named_data.cells import Kind
from ...uncertainty.rows import OBJECTIVE
from .around import Outlook, Surroundings
from .plan import Plan
from .quantities import Quantities

if TYPE_CHECKING:
    from ...solvers.highs.program import Program


def suits_warm_lp(quantities: Quantities) -> bool:
    problem, rows = quantities.problem, quantities.problem.rows
    return (
        not (problem.model.is_discrete or problem.model.extras or problem.stage)
        and len(quantities.sides) == len(rows)
        and bool((rows.term_column == rows.width).all())
        and not len(quantities.cells.of_kind(Kind.COST, Kind.COEFFICIENT).row)
        and (problem.named is None or not problem.named.has_open_slopes)
        and problem.units is None
    )


class WarmLP:
    """Its rows are the model's, and then one for each variable whose bounds move. Limits are lower, then upper."""

    def __init__(self, surroundings: Surroundings, seconds: float) -> None:
        self._quantities = quantities = surroundings.quantities
        problem, cells, sides = quantities.problem, quantities.cells, quantities.sources.sides
        own, rows, self._shares, self._seconds = problem.own, problem.rows, surroundings.shares, seconds
        self._is_row = ~quantities.sources.is_objective
        origin = rows.origin[sides[self._is_row]]
        is_bound = origin >= own.height
        of_bound = problem.model.matrix.take(origin[is_bound]).columns
        moved = np.union1d(of_bound, cells.of_kind(Kind.LOWER, Kind.UPPER).column)
        height, is_moved = own.height + len(moved), np.isin(np.arange(own.width), moved)
        origin[is_bound] = own.height + np.searchsorted(moved, of_bound)
        self._sign = rows.sign[sides[self._is_row]]
        self._row, self._limit, self._unit = origin, origin + height * (self._sign > 0), rows.unit[sides]

        written = scipy.sparse.csr_array(own.matrix[::-1], (own.height, own.width))
        self._matrix = scipy.sparse.vstack(
            [written, scipy.sparse.eye_array(own.width).tocsr()[moved]], format="csr"
        )
        self._numbers = np.concatenate(
            [own.row_lower, own.lower[moved], own.row_upper, own.upper[moved], [own.offset]]
        )
        place = np.where(
            cells.kind <= Kind.ROW_UPPER, cells.row, own.height + np.searchsorted(moved, cells.column)
        )
        place += height * np.isin(cells.kind, (Kind.ROW_UPPER, Kind.UPPER))
        self._place = np.where(cells.kind == Kind.OFFSET, 2 * height, place)
        bounds = np.where(is_moved, -np.inf, own.lower), np.where(is_moved, np.inf, own.upper)
        self._for_plans, self._for_foresight = (
            private_program(self._matrix, own.sense * own.cost, *bounds) for _ in range(2)
        )

        # The items of a row take the bands in the order of their harm. Each item is one term.
        self._part = owners(quantities.item_ptr)
        rank = np.arange(len(self._part)) - quantities.item_ptr[self._part]
        self._is_taken = rank < surroundings.counts.sum(axis=1)[self._part]
        self._direction, self._weight = 1 * (quantities.weights > 0), np.abs(quantities.weights)
        self._has_objective = bool((rows.origin == OBJECTIVE).any())

    def plan(self, outlook: Outlook, size: float) -> Plan | Status | None:
        """None if it cannot vouch for an answer."""
        quantities, reach = self._quantities, outlook.reach(size, self._shares)
        margin = self._worst_rise(*(reach[self._direction, :, quantities.of_term].T * self._weight))
        numbers = self._numbers_at(outlook.forecast)
        limits = numbers[self._limit]
        numbers[self._limit] -= self._sign * margin[self._is_row]
        if not isinstance(found := self._solve(self._for_plans, numbers), tuple):
            return found
        objective, activity = found
        room = margin.copy()
        room[self._is_row] = self._sign * (limits - activity[self._row])
        largest = margin.copy()
        largest[self._is_row] += np.abs(limits)
        room += ACCEPTED_EXCESS * np.maximum(self._unit, judged_size(largest, margin))
        objective += quantities.problem.own.sense * margin[-1] * self._has_objective
        terms = quantities.term_side, quantities.of_term, quantities.weights
        return Plan(outlook.forecast, size, False, objective, room, margin, *terms, np.empty(0))

    def foresight(self, actual: Floats) -> float | Status | None:
        found = self._solve(self._for_foresight, self._numbers_at(actual))
        return found[0] if isinstance(found, tuple) else found

    def _worst_rise(self, outer: Floats, inner: Floats) -> Floats:
        """By side. One item is in the outer band, and the best of the others are in the inner."""
        part, starts = self._part, self._quantities.item_ptr[:-1]
        order = np.lexsort((-inner, part))
        outer, inner, is_taken = outer[order], inner[order], self._is_taken
        # Of the items that the two bands hold together, one moves out; or another pushes the least of them away.
        least = np.minimum.reduceat(np.where(is_taken, inner, np.inf), starts)
        gain = np.maximum.reduceat(outer - np.where(is_taken, inner, least[part]), starts)
        rise = np.add.reduceat(inner * is_taken, starts) + gain
        return np.bincount(self._quantities.term_side[starts], rise, len(self._is_row)).astype(float)

    def _numbers_at(self, values: Floats) -> Floats:
        cells = self._quantities.cells
        moves = cells.slope * (values - self._quantities.written)[cells.entry]
        return self._numbers + np.bincount(self._place, moves, len(self._numbers))

    def _solve(self, program: "Program", numbers: Floats) -> tuple[float, Floats] | Status | None:
        """The objective, and the rows' activity."""
        (lower, upper), own = numbers[:-1].reshape(2, -1), self._quantities.problem.own
        if (lower > upper).any():
            return Status.infeasible if (lower > upper + ACCEPTED_EXCESS).any() else None
        program.set_limits(lower, upper)
        found = program.solve(self._seconds)
        if found.status != Status.optimal or found.x is None:
            return found.status if found.status == Status.infeasible else None
        activity = self._matrix @ found.x
        if (
            np.maximum(lower - activity, activity - upper) > ACCEPTED_EXCESS * (1 + 1e-3 * np.abs(activity))
        ).any():
            return None
        return own.sense * found.cost + float(numbers[-1]), activity
