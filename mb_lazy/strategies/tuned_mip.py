"""method="auto" for a MIP: short rows written out, and the others lazy with a head start."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..formulations.written_scenarios import few_worst, is_only_worst
from ..search.master import Master
from ..search.plan import Plan, make_plan
from ..search.strategy import Strategy
from ..separation.scenarios import Scenarios
from ..separation.separator import Excess
from .root_cuts import find_root_cuts
from .stubborn_rows import reformulate_stubborn

_MOST_WRITTEN = 2


class TunedMIP(Strategy):
    def plan(self) -> Plan:
        problem, typical = self.job.problem, self.typical_scenarios()
        single = is_only_worst(problem.rows, typical, *problem.signs)
        few = few_worst(problem.rows, np.flatnonzero(~single), *problem.signs, _MOST_WRITTEN)
        written = Scenarios.stack([typical.take(np.flatnonzero(single)), few])
        plan = make_plan(problem, written=written, replace_all=self.job.workspace.owns_model, reduced=True)
        # Presolve and the solver's own cuts see ordinary rows, but not lazy ones.
        return replace(plan, start=typical.take(np.flatnonzero(plan.lazy)))

    def begin(self, master: Master) -> None:
        has_reused_cuts = master.lazy[self.job.reused.rows].any()
        if master.lazy.any() and not has_reused_cuts:
            self.job.progress.cuts += master.offer(self._root_cuts)

    @cached_property
    def _root_cuts(self) -> Scenarios:
        return find_root_cuts(self.job)

    @cached_property
    def _slippery(self) -> Bools:
        """Rows of integers settle after a few rounds, but continuous variables slip past cut after cut."""
        return self.job.problem.uncertain_terms_on(self.job.problem.model.of_kind("CS")) > 1

    def cut(self, master: Master, point: Floats, excess: Excess, violated: Ints) -> int:
        added = super().cut(master, point, excess, violated)
        if added and not self.job.has_lazy_callback:  # then each round is a whole solve
            reformulate_stubborn(master, self.job.problem.rows, violated[self._slippery[violated]])
        return added
