"""method="auto" for a MIP: cuts where the relaxation needs few, a head start, and the RLP as soon as they stall."""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...separation.scenarios import RowScenarios
from ...separation.separator import Excess
from ...uncertainty.rows import OBJECTIVE
from ..cutting_planes.answer import BestSoFar
from ..cutting_planes.lazy_callback import LazyCuts, TooManyCuts
from ..cutting_planes.master import Master
from ..cutting_planes.plan import Plan, make_plan
from ..cutting_planes.strategy import Strategy
from ..formulations.written_scenarios import few_worst, is_only_worst
from ..job import Job
from .best_cuts import BestCuts
from .callback import TunedLazyCuts
from .head_start import HeadStart
from .net import exact_sizes, write_out_lists

_MOST_WRITTEN = 2
_ROOT_CUTS, _ROOT_CUTS_IF_BINARY = 12, 20  # a row that needs as many in the relaxation needs too many later
_WORTH_CUTS = 4  # the other rows stay lazy only if their RLP is this many times as large as that of such rows
_LEAST_WORK, _WORK_PER_SIZE = 0.025, 4e-5  # in Gurobi's units, before the gap is first looked at
_NODES, _SOLVES = 100, 3  # without a lazy callback: what may be spent on solutions that are not robust


class TunedMIP(Strategy):
    def __init__(self, job: Job, is_borrowed: bool = False) -> None:
        """If the callback `is_borrowed`, the user starts the one solve that there is."""
        super().__init__(job)
        self._is_borrowed = is_borrowed
        self._stubborn = np.zeros(len(job.problem.rows), dtype=bool)  # exact if there is room
        self._head_start: HeadStart | None = None

    @cached_property
    def _best_cuts(self) -> BestCuts:
        return BestCuts(self.job)

    @cached_property
    def _sizes(self) -> Ints:
        return exact_sizes(self.job.problem.rows)

    def plan(self) -> Plan:
        problem, typical = self.job.problem, self.typical_scenarios()
        single = is_only_worst(problem.rows, typical, *problem.signs)
        few = few_worst(problem.rows, np.flatnonzero(~single), *problem.signs, _MOST_WRITTEN)
        written = RowScenarios.stack([typical.take(np.flatnonzero(single)), few])
        plan = make_plan(problem, written=written, replace_all=self.job.workspace.owns_model, reduced=True)
        self._stubborn = self.under_rules()
        if problem.model.extras:  # no relaxation will tell, and continuous variables slip past cut after cut
            self._stubborn |= problem.uncertain_terms_on(problem.model.of_kind("CS")) >= _ROOT_CUTS
        # Presolve and the solver's own cuts see ordinary rows, but not lazy ones.
        is_cut = plan.lazy & (problem.rows.has_oracle | ~self._stubborn)
        return replace(plan, start=typical.take(np.flatnonzero(is_cut)))

    def begin(self, master: Master, best: BestSoFar) -> None:
        job = self.job
        if not master.lazy.any():
            return
        job.workspace.watch(_NODES, partial(self._require_robust, master, best))
        self._make_exact(master, self._stubborn)
        if (master.lazy & self._stubborn).any():
            master.offer(self.typical_scenarios().take(np.flatnonzero(self._stubborn)))
        if master.lazy.any() and not job.problem.model.extras:
            self._head_start = self._head_start or HeadStart(job, master.plan, self._best_cuts)
            self._heed_relaxation(master, self._head_start.cuts_by_row)
            self._head_start.pass_on(master, best, not self._is_borrowed and not job.control.user_callback)
        # Without a callback each cut would take a solve, and a pool would lose what is rejected for its cost.
        if not job.has_lazy_callback or job.workspace.seeks_worse_solutions:
            self._make_exact(master, job.problem.rows.origin == OBJECTIVE)

    def _heed_relaxation(self, master: Master, cuts_by_row: Ints) -> None:
        is_slow = cuts_by_row >= np.where(self._best_cuts.is_binary, _ROOT_CUTS_IF_BINARY, _ROOT_CUTS)
        size = self._sizes[is_slow & master.lazy].sum()
        self._make_exact(master, is_slow)
        if self._sizes[master.lazy].sum() < _WORTH_CUTS * size:
            self._make_exact(master, master.lazy)

    def _make_exact(self, master: Master, which: Bools) -> None:
        rows, is_binary = self.job.problem.rows, self._best_cuts.is_binary
        self._stubborn |= which
        write_out_lists(master, rows, which)
        which = which & master.lazy & ~rows.has_oracle
        master.make_compact(np.flatnonzero(which & ~is_binary))
        master.make_compact(np.flatnonzero(which & is_binary), self._best_cuts.greedy.rows)

    def _size_to_hand_over(self, master: Master) -> int:
        """0 if a hand-over would change nothing."""
        return 0 if self._is_borrowed else int(self._sizes[master.lazy & ~self._stubborn].sum())

    def lazy_cuts(self, master: Master) -> LazyCuts:
        size, rows = self._size_to_hand_over(master), np.flatnonzero(master.lazy)
        first_look = max(_LEAST_WORK, _WORK_PER_SIZE * size) if size else np.inf
        return TunedLazyCuts(self.job, rows, self._best_cuts, first_look)

    def _require_robust(self, master: Master, best: BestSoFar, x: Floats, objective: float) -> None:
        if self._size_to_hand_over(master) and not best.judge(x, objective).is_robust:
            raise TooManyCuts

    def patience(self, master: Master, best: BestSoFar) -> float:
        """Without a lazy callback, only the exact form makes sure that what the solver finds is robust."""
        if self.job.has_lazy_callback or best.verdict is not None or not self._size_to_hand_over(master):
            return np.inf
        return self.job.seconds_left / 2

    def reformulate(self, master: Master) -> None:
        self._make_exact(master, master.lazy)

    def cut(self, master: Master, point: Floats, excess: Excess, violated: Ints) -> int:
        """Here each round is a whole solve."""
        if added := super().cut(master, point, excess, violated):
            is_binary = self._best_cuts.is_binary
            master.strengthen(self._best_cuts.at(point, violated[is_binary[violated]]))
            if self.job.progress.rounds >= _SOLVES:
                self.reformulate(master)
        return added
