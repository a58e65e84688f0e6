"""method="auto" for an LP: the paper's loop with better cuts, and links for rows that keep needing cuts."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...core.arrays import Floats, Ints
from ...separation.scenarios import RowScenarios
from ...separation.separator import Excess
from ...uncertainty.rows import OBJECTIVE
from ..cutting_planes.answer import BestSoFar
from ..cutting_planes.master import Master
from ..cutting_planes.plan import Plan, make_plan
from ..cutting_planes.strategy import Strategy
from ..formulations.links import places_within
from ..formulations.written_scenarios import is_only_worst
from .likely_binding import likely_binding

_TALL = 2  # lazy rows per column, from which most of them never matter
_MEMORY = 0.5  # the weight of earlier points in the running average
_IDLE_ROUNDS = 3
_IDLE_CUTS = 100  # fewer are not worth looking through
_CUTS_PER_COLUMN = 2
_DEGENERATE = 300  # items under rules, from which their compact form makes for a degenerate LP
_LONG = 50  # items
_ROUNDS_IF_LONG, _ROUNDS_IF_SHORT = 3, 10  # of cuts, until a row gets its anchor


class TunedLP(Strategy):
    _average: Floats | None
    _rounds: Ints  # in which each row was cut

    def plan(self) -> Plan:
        problem, typical = self.job.problem, self.typical_scenarios()
        is_private = self.job.workspace.owns_model
        written = typical.take(np.flatnonzero(is_only_worst(problem.rows, typical, *problem.signs)))
        plan = make_plan(problem, written=written, replace_all=is_private, reduced=True)
        start = typical.take(np.flatnonzero(plan.unrepresented(problem)))
        if is_private and plan.lazy.sum() > _TALL * problem.model.width:
            return replace(plan, start=likely_binding(problem, self.job.separator, start), held_back=start)
        return replace(plan, start=start)

    def begin(self, master: Master, best: BestSoFar) -> None:
        self._average, self._rounds = None, np.zeros(len(master.lazy), np.int64)
        problem = self.job.problem
        exact = np.flatnonzero(master.lazy & self.under_rules())
        is_most = problem.rows.sizes[exact].sum() > max(_DEGENERATE, problem.model.height)
        if master.make_compact(exact) and is_most:
            self.job.workspace.expect_degeneracy()

    def cut(self, master: Master, point: Floats, excess: Excess, violated: Ints) -> int:
        problem, separator = self.job.problem, self.job.separator
        chosen = self._spread(violated, excess) if master.plan.generates_rows else violated
        chosen = master.by_urgency(chosen, excess)
        earlier = self._average
        self._average = point if earlier is None else _MEMORY * earlier + (1 - _MEMORY) * point
        leaning = self._average + 1e-9 * problem.leaning
        scenarios = separator.scenarios(point, chosen, leaning)
        if master.has_all(scenarios):
            return super().cut(master, point, excess, violated) if len(chosen) < len(violated) else 0

        self._rounds[chosen] += 1
        is_due = self._rounds[chosen] >= self._anchor_round[chosen]
        if len(stubborn := chosen[is_due & ~master.is_anchored[chosen]]):
            master.anchor(separator.scenarios(self._average, stubborn, leaning))
        linked = np.empty(0, np.int64)
        if (is_anchored := master.is_anchored[chosen]).any():
            linked = master.add_links(scenarios.take(np.flatnonzero(is_anchored)), point)
            scenarios = scenarios.take(np.flatnonzero(~np.isin(chosen, linked)))

        # LP points zigzag around the optimum. The worst case at their average is often the one that lasts.
        repeated = scenarios.rows[master.cuts_by_row[scenarios.rows] > 0]
        if earlier is not None and len(repeated):
            scenarios = RowScenarios.stack([scenarios, separator.scenarios(self._average, repeated, leaning)])
        if master.cut_count >= _IDLE_CUTS:
            master.drop_idle_cuts(point, _IDLE_ROUNDS, _IDLE_CUTS // 4)
        return len(linked) + master.add_cuts(scenarios, point)

    @cached_property
    def _anchor_round(self) -> Floats:
        """The round of cuts in which a row gets its anchor."""
        rows = self.job.problem.rows
        rounds = np.where(rows.sizes >= _LONG, _ROUNDS_IF_LONG, _ROUNDS_IF_SHORT)
        rounds[(rows.origin == OBJECTIVE) | self.under_rules()] = 1
        return np.where(rows.has_oracle, np.inf, rounds)

    def _spread(self, violated: Ints, excess: Excess) -> Ints:
        """The worst few among the rows that lean on the same column, since one cut often settles the rest."""
        ranked = self.job.problem.worst_first(violated, excess)
        return ranked[places_within(self.job.problem.heaviest_columns[ranked]) < _CUTS_PER_COLUMN]
