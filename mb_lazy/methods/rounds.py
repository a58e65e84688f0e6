"""Which cuts a round of the loop adds, and which it drops."""

import numpy as np

from ..core.arrays import Floats, Ints
from ..separation.scenarios import Scenarios
from ..separation.separator import Excess, Separator
from .master import Master
from .problem import Problem

_MEMORY = 0.5  # the weight of earlier points in the running average
_IDLE_ROUNDS = 3
_IDLE_CUTS = 100  # fewer are not worth looking through
_CUTS_PER_COLUMN = 2
# The compact form of a row has about as many nonzeros as this many cuts, but far more rows if it is long.
_STUBBORN_CUTS, _ITEMS_PER_EXTRA_CUT = 16, 50


class PlainRounds:
    """The paper's method: the worst scenario of every violated row."""

    def __init__(self, problem: Problem, separator: Separator, master: Master) -> None:
        self._problem, self._separator, self._master = problem, separator, master

    def add_cuts(self, point: Floats, excess: Excess, violated: Ints) -> int:
        """Returns how many were new."""
        if len(violated) > self._master.free_rows:
            violated = self._worst_first(violated, excess)
        return self._add(point, self._separator.scenarios(point, violated, self._problem.leaning))

    def _add(self, point: Floats, scenarios: Scenarios) -> int:
        master = self._master
        if len(scenarios.rows) > master.free_rows and not master.has_all(scenarios):
            master.drop_idle_cuts(point, 1)
        return master.add_cuts(scenarios)

    def _worst_first(self, rows: Ints, excess: Excess) -> Ints:
        return rows[np.argsort(-excess.amount[rows] / self._problem.row_norms[rows], kind="stable")]

    def _reformulate_stubborn(self, rows: Ints) -> None:
        master, uncertain = self._master, self._problem.rows
        patience = _STUBBORN_CUTS + uncertain.sizes[rows] // _ITEMS_PER_EXTRA_CUT
        stubborn = rows[
            (master.cuts_by_row[rows] >= patience) & master.lazy[rows] & ~uncertain.has_oracle[rows]
        ]
        if len(stubborn) and master.free_rows == np.inf:
            master.make_compact(np.sort(stubborn))


class RepeatedSolves(PlainRounds):
    """For MIPs under method="auto" on a solver without a lazy callback, where a round is a whole solve.

    Rows of integers settle after a few rounds, and their compact form is slow. Continuous variables can
    slip past one cut after another.
    """

    def __init__(self, problem: Problem, separator: Separator, master: Master) -> None:
        super().__init__(problem, separator, master)
        self._slippery = problem.uncertain_terms_on(problem.model.of_kind("CS")) > 1

    def add_cuts(self, point: Floats, excess: Excess, violated: Ints) -> int:
        added = super().add_cuts(point, excess, violated)
        if added:
            self._reformulate_stubborn(violated[self._slippery[violated]])
        return added


class TunedRounds(PlainRounds):
    """For LPs under method="auto"."""

    def __init__(self, problem: Problem, separator: Separator, master: Master, is_tall: bool) -> None:
        super().__init__(problem, separator, master)
        self._is_tall = is_tall
        self._average: Floats | None = None

    def add_cuts(self, point: Floats, excess: Excess, violated: Ints) -> int:
        master, separator = self._master, self._separator
        chosen = self._spread(violated, excess) if self._is_tall else violated
        if len(chosen) > master.free_rows:
            chosen = self._worst_first(chosen, excess)
        earlier = self._average
        self._average = point if earlier is None else _MEMORY * earlier + (1 - _MEMORY) * point
        leaning = self._average + 1e-9 * self._problem.leaning
        scenarios = separator.scenarios(point, chosen, leaning)
        if master.has_all(scenarios):
            return super().add_cuts(point, excess, violated) if len(chosen) < len(violated) else 0

        # LP points zigzag around the optimum. The worst case at their average is often the one that lasts.
        repeated = chosen[master.cuts_by_row[chosen] > 0]
        if earlier is not None and len(repeated):
            scenarios = Scenarios.stack([scenarios, separator.scenarios(self._average, repeated, leaning)])
            self._reformulate_stubborn(repeated)
        if master.cut_count >= _IDLE_CUTS:
            master.drop_idle_cuts(point, _IDLE_ROUNDS, _IDLE_CUTS // 4)
        return self._add(point, scenarios)

    def _spread(self, violated: Ints, excess: Excess) -> Ints:
        """The worst few among the rows that lean on the same column, since one cut often settles the rest."""
        ranked = self._worst_first(violated, excess)
        column = self._problem.heaviest_columns[ranked]
        order = np.argsort(column, kind="stable")
        place = np.arange(len(order)) - np.searchsorted(column[order], column[order])
        return ranked[np.sort(order[place < _CUTS_PER_COLUMN])]
