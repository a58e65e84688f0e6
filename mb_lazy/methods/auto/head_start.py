"""What is found out about a linear MIP on copies, before the solver's own search: cuts, a solution and a bound."""

from dataclasses import replace

import numpy as np

from ...core.results import Status
from ...separation.greedy_cuts import Box
from ...separation.scenarios import Inequalities
from ...solvers.interface import Outcome, SizeLimitError, finite
from ..cutting_planes.answer import BestSoFar
from ..cutting_planes.master import Master
from ..cutting_planes.plan import Plan
from ..formulations.binary_rows import binary_columns
from ..formulations.written_scenarios import beyond_the_worst
from ..job import Job, job_on_copy
from .best_cuts import BestCuts
from .incumbent import Incumbent, settling_row
from .relaxation import Relaxed, relaxation_of

_ROOT_ROUNDS = 40
_SHARE = 0.3  # of the time left: for the relaxation, and for the first solution
_CORE, _CORE_WITHOUT_CALLBACK = 40, 400  # binaries; the first solution is then the only one for long
_ROUGH_GAP = 0.02


class HeadStart:
    def __init__(self, job: Job, plan: Plan, best_cuts: BestCuts) -> None:
        self._job, self._plan, self._best_cuts, self._incumbent = job, plan, best_cuts, Incumbent(job)
        rows = job.problem.rows
        with relaxation_of(job, best_cuts, plan.left_out, _SHARE) as relaxation:
            unseen = np.flatnonzero(np.append(plan.left_out, True)[rows.source])
            relaxation.add(best_cuts.at(job.problem.leaning, unseen))
            self._root = root = relaxation.tighten(_ROOT_ROUNDS)
        self._cuts = relaxation.cuts if root is None else relaxation.binding(root.point)
        self.cuts_by_row = np.bincount(relaxation.cuts.rows, minlength=len(rows))

    def pass_on(self, master: Master, best: BestSoFar, knows_all_rows: bool) -> None:
        """A callback of the user's may reject the incumbent, so then nothing may rest on it."""
        job, model, incumbent = self._job, self._job.problem.model, self._incumbent
        # As ordinary rows, cuts give presolve and the solver's own cuts more than lazy ones do. To a compact
        # form only greedy ones add anything.
        is_useful = (master.lazy | self._best_cuts.is_binary)[self._cuts.rows]
        job.progress.cuts += master.strengthen(self._cuts.take(np.flatnonzero(is_useful)))
        if self._root is None:
            return
        if incumbent.point is None and job.problem.cost.any():
            self._find_solution(self._root, not job.has_lazy_callback and bool(master.lazy.any()))
        # The user's start lacks the columns that named data adds.
        if (given := job.workspace.given_start()) is not None and len(given) >= model.width:
            incumbent.consider(given)
        bound = min(incumbent.cost, self._root.bound)
        best.note_bound(Outcome(Status.iteration_limit, bound=finite(model.sense * bound + model.offset)))
        if incumbent.point is None:
            return
        job.workspace.start_from(incumbent.point[:-1])
        if knows_all_rows:
            best.judge(incumbent.point[:-1], model.sense * incumbent.cost + model.offset)
            if not job.workspace.seeks_worse_solutions:
                master.strengthen(settling_row(job.problem, self._root, incumbent.cost, incumbent.point))

    def _find_solution(self, root: Relaxed, is_needed: bool) -> None:
        """Solve, without branching, a model of the nominal size all of whose solutions are robust."""
        job, plan = self._job, self._plan
        is_close = self._best_cuts.is_binary[plan.lazy].all()
        # Where the solver finds robust solutions itself, ours pays only by what it settles.
        if not is_needed and not (is_close and binary_columns(job.problem.model).sum() > 2 * _CORE):
            return
        parts = [job.separator.cuts(plan.written), self._safe_rows(root)]
        rows = Inequalities.stack([*parts, self._core(root)] if is_close else parts)
        options = replace(job.options, time_limit=_SHARE * job.seconds_left)
        with job_on_copy(job.problem, job.scratch, options, job.control) as copy:
            copy.workspace.stop_at_root(0.0 if is_close else _ROUGH_GAP)
            copy.workspace.load(plan.left_out, job.problem.rows.width)
            copy.workspace.add_rows(rows.matrix, rows.rhs)
            try:
                outcome = copy.workspace.solve(copy.seconds_left, copy.control, None)
            except SizeLimitError:
                return
        if outcome.x is not None:
            self._incumbent.consider(outcome.x)

    def _safe_rows(self, root: Relaxed) -> Inequalities:
        """For each lazy row an ordinary one that asks for more; in rows of binaries, hardly more near `root`."""
        problem, separator, greedy = self._job.problem, self._job.separator, self._best_cuts.greedy
        lazy, is_binary = self._plan.lazy, self._best_cuts.is_binary
        thresholds = greedy.thresholds(root.point)
        binary = greedy.cuts(root.point, np.flatnonzero(lazy & is_binary), Box(thresholds, thresholds))
        worst = separator.scenarios(root.point, np.flatnonzero(lazy & ~is_binary), problem.leaning)
        return Inequalities.stack(
            [binary, separator.cuts(beyond_the_worst(problem.rows, worst, *problem.signs))]
        )

    def _core(self, root: Relaxed) -> Inequalities:
        """Fixes all but the binaries that the relaxation is least sure of."""
        prices = np.sort(np.abs(root.prices[np.flatnonzero(binary_columns(self._job.problem.model))]))
        unsure = np.searchsorted(prices, 1e-9)
        least_sure = prices[
            : unsure + _CORE if self._job.has_lazy_callback else 4 * unsure + _CORE_WITHOUT_CALLBACK
        ]
        return settling_row(self._job.problem, root._replace(bound=0.0), least_sure.max(initial=0.0))
