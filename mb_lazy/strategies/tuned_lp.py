"""method="auto" for an LP: the paper's loop, with fewer and better cuts."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Floats, Ints
from ..formulations.written_scenarios import is_only_worst
from ..search.master import Master
from ..search.plan import Plan, make_plan
from ..search.strategy import Strategy
from ..separation.scenarios import Scenarios
from ..separation.separator import Excess
from .likely_binding import likely_binding
from .stubborn_rows import reformulate_stubborn

_TALL = 2  # lazy rows per column, from which most of them never matter
_MEMORY = 0.5  # the weight of earlier points in the running average
_IDLE_ROUNDS = 3
_IDLE_CUTS = 100  # fewer are not worth looking through
_CUTS_PER_COLUMN = 2


class TunedLP(Strategy):
    _average: Floats | None

    def plan(self) -> Plan:
        problem, typical, is_private = (
            self.job.problem,
            self.typical_scenarios(),
            self.job.workspace.owns_model,
        )
        written = typical.take(np.flatnonzero(is_only_worst(problem.rows, typical, *problem.signs)))
        plan = make_plan(problem, written=written, replace_all=is_private, reduced=True)
        start = typical.take(np.flatnonzero(plan.unrepresented(problem)))
        if is_private and plan.lazy.sum() > _TALL * problem.model.width:
            return replace(plan, start=likely_binding(problem, self.job.separator, start), held_back=start)
        return replace(plan, start=start)

    def begin(self, master: Master) -> None:
        self._average = None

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

        # LP points zigzag around the optimum. The worst case at their average is often the one that lasts.
        repeated = chosen[master.cuts_by_row[chosen] > 0]
        if earlier is not None and len(repeated):
            scenarios = Scenarios.stack([scenarios, separator.scenarios(self._average, repeated, leaning)])
            reformulate_stubborn(master, problem.rows, repeated)
        if master.cut_count >= _IDLE_CUTS:
            master.drop_idle_cuts(point, _IDLE_ROUNDS, _IDLE_CUTS // 4)
        return master.add_cuts(scenarios, point)

    def _spread(self, violated: Ints, excess: Excess) -> Ints:
        """The worst few among the rows that lean on the same column, since one cut often settles the rest."""
        ranked = self.job.problem.worst_first(violated, excess)
        column = self.job.problem.heaviest_columns[ranked]
        order = np.argsort(column, kind="stable")
        place = np.arange(len(order)) - np.searchsorted(column[order], column[order])
        return ranked[np.sort(order[place < _CUTS_PER_COLUMN])]
