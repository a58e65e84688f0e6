"""The cheapest reply of one plan to any scenario, and the climb to scenarios in which that is dear."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import scipy.sparse

from ...core.arrays import Floats, Ints
from ...core.errors import SolverError
from ...core.results import Status
from ...solvers import private_program
from .corners import DataSets
from .stage import Matrix, Stage, sparse

if TYPE_CHECKING:
    from ...solvers.highs.program import Found, Program

# In the stage's units. A plan comes from a solver, so it can meet its own scenarios only within that one's tolerance.
ACCEPTED_SHORTFALL = 1e-5
_TIE = 1e-9


class Reply(NamedTuple):
    """In the stage's units. If there is none, `y` falls short by as little as possible, and `cost` is infinite."""

    shift: Floats
    cost: float
    shortfall: float
    y: Floats | None  # None if the cost is unbounded
    prices: Floats  # by row: what a unit less room adds to the cost, or else to the shortfall

    @property
    def badness(self) -> tuple[float, float]:
        return self.shortfall, self.cost

    @property
    def blamed_rows(self) -> Ints:
        """Without a reply, the rows that cannot all hold."""
        return np.flatnonzero(np.abs(self.prices) > 1e-9)


class OutOfTime(Exception):
    """A reply was cut short by the time limit."""


class Replies:
    """Of a stage at a fixed plan. Each solve starts from the last."""

    def __init__(self, stage: Stage, seconds_left: Callable[[], float] | None = None) -> None:
        self.stage, self._seconds_left = stage, seconds_left
        terms = stage.plan_terms
        self.constants: Floats = stage.plan.toarray()[:, 0]
        self.exposures = sparse(terms.row, terms.entry, terms.weight, (stage.height + 1, stage.entries))
        self._programs: dict[tuple[bool, bool], Program] = {}
        self._matrix = stage.matrix

    @cached_property
    def felt_by_blocks(self) -> Matrix:
        """By block of the stage and entry: positive where the entry stands in the block's rows."""
        row_block, block = self.stage.blocks
        rows, count = np.arange(len(row_block)), int(block.max(initial=0)) + len(row_block) + 1
        return sparse(row_block, rows, np.ones(len(rows)), (count, len(rows))) @ abs(self.exposures[:-1])

    def to(self, shift: Floats, is_nominal: bool = False) -> Reply:
        """`is_nominal` adds the rows that hold at the nominal data only."""
        stage, moved = self.stage, self.constants + self.exposures @ shift
        if len(stage.own_terms.row):
            self._matrix, self._programs = stage.matrix_at(shift), {}
        is_off = stage.at_nominal & (not is_nominal)
        upper = np.where(is_off, np.inf, -moved[:-1])
        lower = np.where(stage.is_equality & ~is_off, upper, -np.inf)
        found = self._solve(lower, upper, is_elastic=False)
        if found.status == Status.infeasible:
            nearest = self._solve(lower, upper, is_elastic=True)
            if nearest.x is None:  # its own bounds cross
                return Reply(shift, np.inf, np.inf, None, np.zeros(stage.height))
            y, over, under = np.split(nearest.x, [len(stage.lower), len(stage.lower) + stage.height])
            if nearest.cost <= ACCEPTED_SHORTFALL:
                found = self._solve(lower - 1.5 * under - 1e-7, upper + 1.5 * over + 1e-7, is_elastic=False)
            if found.status == Status.infeasible:
                return Reply(
                    shift, np.inf, max(nearest.cost, _TIE), y, self._prices(nearest, lower, upper, True)
                )
        return Reply(shift, found.cost + moved[-1], 0.0, found.x, self._prices(found, lower, upper, False))

    def _prices(self, found: "Found", lower: Floats, upper: Floats, is_elastic: bool) -> Floats:
        """With integers, those of the relaxation."""
        if found.prices is None and found.x is not None:
            found = self._solve(lower, upper, is_elastic, is_relaxed=True)
        return np.zeros(len(lower)) if found.prices is None else -found.prices

    def _solve(self, lower: Floats, upper: Floats, is_elastic: bool, is_relaxed: bool = False) -> "Found":
        if (key := (is_elastic, is_relaxed)) not in self._programs:
            self._programs[key] = self._program(is_elastic, is_relaxed)
        self._programs[key].set_limits(lower, upper)
        found = self._programs[key].solve(np.inf if self._seconds_left is None else self._seconds_left())
        if found.status == Status.time_limit:
            raise OutOfTime
        if found.status not in (Status.optimal, Status.infeasible, Status.unbounded):
            raise SolverError(
                f"HiGHS ended {found.status} on the rows of the exact variables. Rescale those rows."
            )
        return found

    def _program(self, is_elastic: bool, is_relaxed: bool) -> "Program":
        stage, rows = self.stage, self._matrix[:-1]
        is_integer = stage.is_integer & (not is_relaxed)
        if not is_elastic:
            return private_program(
                rows, self._matrix[[-1]].toarray()[0], stage.lower, stage.upper, is_integer
            )
        slack, ones = scipy.sparse.eye_array(stage.height), np.ones(2 * stage.height)
        return private_program(
            scipy.sparse.hstack([rows, -slack, slack]),
            np.append(np.zeros(len(stage.lower)), ones),
            np.append(stage.lower, 0 * ones),
            np.append(stage.upper, np.inf * ones),
            np.append(is_integer, ones < 0),
        )

    def excess(self, y: Floats, shift: Floats) -> Floats:
        """By how much `y` breaks each row in this scenario; and last its cost."""
        rows = self.stage.matrix_at(shift) @ y + self.constants + self.exposures @ shift
        return np.where(np.append(self.stage.is_equality, False), np.abs(rows), rows)

    def cost_of(self, y: Floats, shift: Floats) -> float:
        """Infinite unless `y` is a reply to this scenario too."""
        excess = self.excess(y, shift)
        return float(excess[-1]) if (excess[:-1][~self.stage.at_nominal] <= 1e-7).all() else np.inf

    def gradient(self, reply: Reply) -> Floats:
        """How the reply's cost, or else its shortfall, grows with each entry."""
        prices, terms = np.append(reply.prices, float(not reply.shortfall)), self.stage.own_terms
        gradient: Floats = self._by_entry @ prices
        if reply.y is not None and len(terms.row):
            gradient += np.bincount(
                terms.entry, prices[terms.row] * terms.weight * reply.y[terms.column], len(gradient)
            )
        return gradient

    @cached_property
    def _by_entry(self) -> Matrix:
        return self.exposures.T.tocsr()

    def climb(self, sets: DataSets, starts: Iterable[Floats], leaning: Floats) -> list[Reply]:
        """From each start, a gradient, to a scenario that is the worst for its own gradient. The worst come first.

        The cost is at least linear in the data, with that gradient, so each step is a min-cost flow and loses nothing.
        `leaning` breaks ties.
        """
        seen, tops = set[bytes](), []
        for gradient in starts:
            top = None
            while True:
                shift = sets.worst(gradient + _TIE * np.abs(gradient).max(initial=_TIE) * leaning)
                if shift.tobytes() in seen:
                    break
                seen.add(shift.tobytes())
                reply = self.to(shift)
                if top is not None and reply.badness <= top.badness:
                    break
                top, gradient = reply, self.gradient(reply)
            tops += [] if top is None else [top]
        return sorted(tops, key=lambda reply: reply.badness, reverse=True)


def leaning_of(stage: Stage) -> Floats:
    """A gradient for when none is known: each entry's weight in the stage, in the direction that hurts."""
    rise_hurts, fall_hurts = stage.harm
    weights = sum(
        np.bincount(t.entry, np.abs(t.weight), stage.entries) for t in (stage.plan_terms, stage.own_terms)
    )
    return np.where(fall_hurts & ~rise_hurts, -1.0, 1.0) * weights / (np.max(weights, initial=0.0) or 1.0)
