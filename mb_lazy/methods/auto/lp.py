"""method="auto" for an LP: the paper's loop with better cuts, then links, and the RLP once they have cost enough."""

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
from ..formulations.written_scenarios import is_only_worst
from .likely_binding import likely_binding
from .net import exact_sizes, write_out_lists

_TALL = 2  # lazy rows per column, from which most of them never matter
_MEMORY = 0.5  # the weight of earlier points in the running average
_CUTS_PER_COLUMN = 2
_IDLE_ROUNDS = 3
_IDLE_CUTS = 100  # fewer are not worth looking through
_DEGENERATE = 300  # items under rules, from which their compact form makes for a degenerate LP
_ROUNDS = 3  # of cuts, until a row gets its anchor
_LONG_ROWS = 30  # coefficients in the average row of the model
_PROGRESS = 0.5  # a round that leaves more than this share of the least violation so far has stalled
_FIRST_BATCH = 16  # items
_STEPS_PER_ROUND, _STEPS_TO_BUILD = 50, 500  # what a round, and the RLP, cost besides their simplex steps
_SHARE = 0.5  # of the RLP's guessed work, after which it takes over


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
        self._least_violation, self._batch, self._work = np.inf, _FIRST_BATCH, 0
        self._first_steps: int | None = None
        problem = self.job.problem
        exact = np.flatnonzero(master.lazy & self.under_rules())
        is_most = problem.rows.sizes[exact].sum() > max(_DEGENERATE, problem.model.height)
        if master.make_compact(exact) and is_most:
            self.job.workspace.expect_degeneracy()
        if not len(exact) and len(problem.model.matrix.values) > _LONG_ROWS * problem.model.height:
            self.job.workspace.expect_long_rows()

    def cut(self, master: Master, point: Floats, excess: Excess, violated: Ints) -> int:
        if self._has_spent_its_share(master) and (changed := self._hand_over(master)):
            return changed
        return self._refine(master, point, excess, violated)

    def _has_spent_its_share(self, master: Master) -> bool:
        """The RLP is taken to need the steps of the first solve, and one for each row that was added since."""
        steps = self.job.workspace.steps
        if self._first_steps is None:  # the RLP would go on from that solve, so it is not lost
            self._first_steps = steps
            return False
        self._work += (steps + _STEPS_PER_ROUND) * master.size
        rlp_steps = self._first_steps + master.added_rows + _STEPS_TO_BUILD
        return bool(self._work > _SHARE * rlp_steps * (master.size + self._exact_sizes[master.lazy].sum()))

    def _hand_over(self, master: Master) -> int:
        """Give all rows their exact form if there is room, and count those that got it."""
        rows, before = self.job.problem.rows, master.lazy.sum()
        write_out_lists(master, rows, master.lazy)
        which = np.flatnonzero(master.lazy & ~rows.has_oracle)
        if master.has_room(self._exact_sizes[which].sum(), rows.sizes[which].sum()):
            master.make_compact(which)
        return int(before - master.lazy.sum())

    @cached_property
    def _exact_sizes(self) -> Ints:
        return exact_sizes(self.job.problem.rows)

    def _refine(self, master: Master, point: Floats, excess: Excess, violated: Ints) -> int:
        problem, separator = self.job.problem, self.job.separator
        chosen = self._spread(violated, excess) if master.plan.generates_rows else violated
        chosen = master.by_urgency(chosen, excess)
        earlier = self._average
        self._average = point if earlier is None else _MEMORY * earlier + (1 - _MEMORY) * point
        leaning = self._average + 1e-9 * problem.leaning
        scenarios = separator.scenarios(point, chosen, leaning)
        if master.has_all(scenarios):
            return super().cut(master, point, excess, violated) if len(chosen) < len(violated) else 0

        rank = self._rank_if_stalled(excess, chosen[master.is_anchored[chosen]])
        self._rounds[chosen] += 1
        is_due = self._rounds[chosen] >= self._anchor_round[chosen]
        if len(stubborn := chosen[is_due & ~master.is_anchored[chosen]]):
            master.anchor(separator.scenarios(self._average, stubborn, leaning))
        linked = np.empty(0, np.int64)
        if (is_anchored := master.is_anchored[chosen]).any():
            linked = master.add_links(scenarios.take(np.flatnonzero(is_anchored)))
            scenarios = scenarios.take(np.flatnonzero(~np.isin(chosen, linked)))
        if rank is not None and len(linked):
            master.link_ahead(linked, rank, self._batch)
            self._batch *= 2

        # LP points zigzag around the optimum. The worst case at their average is often the one that lasts.
        repeated = scenarios.rows[master.cuts_by_row[scenarios.rows] > 0]
        if earlier is not None and len(repeated):
            scenarios = RowScenarios.stack([scenarios, separator.scenarios(self._average, repeated, leaning)])
        if problem.rows.oracles and master.cut_count >= _IDLE_CUTS:  # their rows take no links
            master.drop_idle_cuts(point, _IDLE_ROUNDS, _IDLE_CUTS // 4)
        return len(linked) + master.add_cuts(scenarios, point)

    def _rank_if_stalled(self, excess: Excess, anchored: Ints) -> Floats | None:
        """Links stall when each round moves on to columns that have none. Those with a low reduced cost come next."""
        if not len(anchored):
            return None
        violation = float((excess.amount / self.job.problem.row_norms)[anchored].sum())
        has_stalled = violation > _PROGRESS * self._least_violation
        self._least_violation = min(violation, self._least_violation)
        if not has_stalled or (prices := self.job.workspace.reduced_costs()) is None:
            return None
        return np.append(np.abs(prices), 0.0)

    @cached_property
    def _anchor_round(self) -> Floats:
        """The round of cuts in which a row gets its anchor."""
        rows = self.job.problem.rows
        rounds = np.where((rows.origin == OBJECTIVE) | self.under_rules(), 1, _ROUNDS)
        return np.where(rows.has_oracle, np.inf, rounds)

    def _spread(self, violated: Ints, excess: Excess) -> Ints:
        """The worst few among the rows that lean on the same column, since one cut often settles the rest."""
        ranked = self.job.problem.worst_first(violated, excess)
        return ranked[_places_within(self.job.problem.heaviest_columns[ranked]) < _CUTS_PER_COLUMN]


def _places_within(group: Ints) -> Ints:
    """How many earlier entries belong to the same group."""
    order, place = np.argsort(group, kind="stable"), np.empty_like(group)
    place[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
    return place
