"""method="auto" for a MIP: a formulation for each row by its structure, a head start, and a change when cuts stall."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...separation.scenarios import RowScenarios
from ...separation.separator import Excess
from ...uncertainty.rows import OBJECTIVE
from ..cutting_planes.answer import BestSoFar
from ..cutting_planes.lazy_callback import LazyCuts
from ..cutting_planes.master import Master
from ..cutting_planes.plan import Plan, make_plan
from ..cutting_planes.strategy import Strategy
from ..formulations.written_scenarios import few_worst, is_only_worst
from ..job import Job
from .best_cuts import BestCuts
from .callback import TunedLazyCuts
from .head_start import HeadStart

_MOST_WRITTEN = 2
_LONG = 8  # continuous terms
_CANDIDATES, _CANDIDATES_IF_BINARY = 50, 500  # that a row may reject before it turns compact
_SOLVES, _SOLVES_IF_BINARY = 6, 12  # likewise, without a lazy callback


class TunedMIP(Strategy):
    def __init__(self, job: Job, is_borrowed: bool = False) -> None:
        """If the callback `is_borrowed`, the user starts the one solve that there is."""
        super().__init__(job)
        self._is_borrowed, self._has_reformulated = is_borrowed, False
        self._has_form = ~job.problem.rows.has_oracle
        self._is_objective = job.problem.rows.origin == OBJECTIVE
        self._stubborn = np.zeros(len(job.problem.rows), dtype=bool)  # compact if there is room
        self._solves = np.zeros(len(job.problem.rows), np.int64)
        self._lazy: TunedLazyCuts | None = None
        self._head_start: HeadStart | None = None

    def _is_slippery(self) -> Bools:
        """Continuous variables slip past cut after cut, unless there are more rows than them to hold them."""
        problem = self.job.problem
        continuous = np.flatnonzero(problem.model.of_kind("CS"))
        is_long = problem.uncertain_terms_on(problem.model.of_kind("CS")) >= _LONG
        return is_long & (is_long.sum() < np.isin(continuous, problem.rows.term_column).sum())

    @cached_property
    def _best_cuts(self) -> BestCuts:
        return BestCuts(self.job)

    def plan(self) -> Plan:
        problem, typical = self.job.problem, self.typical_scenarios()
        single = is_only_worst(problem.rows, typical, *problem.signs)
        few = few_worst(problem.rows, np.flatnonzero(~single), *problem.signs, _MOST_WRITTEN)
        written = RowScenarios.stack([typical.take(np.flatnonzero(single)), few])
        plan = make_plan(problem, written=written, replace_all=self.job.workspace.owns_model, reduced=True)
        if plan.lazy.any():
            # One row for all costs takes too many cuts, unless they are greedy ones.
            by_costs = self._is_objective & ~self._best_cuts.is_binary
            self._stubborn = self._has_form & (self.under_rules() | self._is_slippery() | by_costs)
        # Presolve and the solver's own cuts see ordinary rows, but not lazy ones.
        return replace(plan, start=typical.take(np.flatnonzero(plan.lazy & ~self._stubborn)))

    def begin(self, master: Master, best: BestSoFar) -> None:
        job = self.job
        if not master.lazy.any():
            return
        self._make_compact(master, self._stubborn)
        if (master.lazy & self._stubborn).any():
            master.offer(self.typical_scenarios().take(np.flatnonzero(self._stubborn)))
        if master.lazy.any() and not job.problem.model.extras:
            self._head_start = self._head_start or HeadStart(job, master.plan, self._best_cuts)
            self._head_start.hand_over(master, best, not self._is_borrowed and not job.control.user_callback)
        # Without a callback each cut would take a solve, and a pool would lose what is rejected for its cost.
        if not job.has_lazy_callback or job.workspace.seeks_worse_solutions:
            self._make_compact(master, self._is_objective)

    def _make_compact(self, master: Master, rows: Bools) -> None:
        rows, is_binary = rows & master.lazy & self._has_form, self._best_cuts.is_binary
        master.make_compact(np.flatnonzero(rows & ~is_binary))
        master.make_compact(np.flatnonzero(rows & is_binary), self._best_cuts.greedy.rows)

    def lazy_cuts(self, master: Master) -> LazyCuts:
        is_binary = self._best_cuts.is_binary
        may_change = self._has_form & ~self._stubborn & (not self._is_borrowed and not self._has_reformulated)
        limits = np.where(may_change, np.where(is_binary, _CANDIDATES_IF_BINARY, _CANDIDATES), np.inf)
        rows = np.flatnonzero(master.lazy)
        self._lazy = TunedLazyCuts(self.job, rows, self._best_cuts, is_binary | self._stubborn, limits)
        return self._lazy

    def patience(self, master: Master, best: BestSoFar) -> float:
        """Without a lazy callback, only the compact form makes sure that what the solver finds is robust."""
        if self.job.has_lazy_callback or best.verdict is not None or not (master.lazy & self._has_form).any():
            return np.inf
        return self.job.seconds_left / 2

    def reformulate(self, master: Master) -> None:
        self._has_reformulated = True
        self._stubborn |= master.lazy if self._lazy is None else self._lazy.busy_rows
        self._make_compact(master, self._stubborn)

    def cut(self, master: Master, point: Floats, excess: Excess, violated: Ints) -> int:
        """Here each round is a whole solve."""
        if added := super().cut(master, point, excess, violated):
            is_binary = self._best_cuts.is_binary
            master.strengthen(self._best_cuts.at(point, violated[is_binary[violated]]))
            self._solves[violated] += 1
            self._make_compact(master, self._solves >= np.where(is_binary, _SOLVES_IF_BINARY, _SOLVES))
        return added
