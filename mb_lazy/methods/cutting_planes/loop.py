"""Solve, check, cut, and solve again. Every method ends its solve through this loop.

The compact form and the lazy callback normally pass the check at once; an LP takes several rounds.
"""

import logging
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.results import Status
from ...separation.scenarios import RowScenarios
from ...solvers.interface import HasLazyCallback, Outcome
from ...solvers.log import SILENT
from ..job import Job
from .answer import Answer, BestSoFar
from .lazy_callback import LazyCuts, Stalled, TooManyCuts
from .master import Master
from .strategy import Strategy
from .unbounded import Bounding
from .verify import Verdict, needs_cut

_MOST_CARRIED = 300
_IGNORES_CUTS = "the solver keeps returning a point that violates a row it was given; rescale the model"
_log = logging.getLogger("mb_lazy")


class Search:
    def __init__(self, job: Job, strategy: Strategy, master: Master, best: BestSoFar | None = None) -> None:
        self.job, self.strategy, self.master = job, strategy, master
        self.best, self.bounding = best or BestSoFar(job), Bounding(job, master)
        self.reused = master.offer(job.reused)
        self._lazy: LazyCuts | None = None
        self._previous: Floats | None = None
        self._is_impatient = False  # whether the strategy, and not the user, limits the running solve
        strategy.begin(master, self.best)

    def run(self) -> Answer:
        while True:
            answer = self.conclude(self._solve())
            if answer is not None and not (answer.status == Status.time_limit and self._is_impatient):
                return answer
            if (stopped := self._stopped()) is not None:
                return answer or stopped
            if answer is not None:
                self.strategy.reformulate(self.master)
                self._lazy = None

    def _stopped(self) -> Answer | None:
        if self.job.control.interrupted:
            return self.best.answer(Status.interrupted)
        return self.best.answer(Status.time_limit) if self.job.seconds_left == 0 else None

    @property
    def _is_one_run(self) -> bool:
        """Then the solver's own log tells the story. Otherwise each round gets a line."""
        return self.job.has_lazy_callback or (
            self.job.problem.model.is_discrete and not self.master.lazy.any()
        )

    def lazy_cuts(self) -> LazyCuts | None:
        if not (self.job.has_lazy_callback and self.master.lazy.any()):
            return None
        self._lazy = self._lazy or self.strategy.lazy_cuts(self.master)
        return self._lazy

    def _solve(self) -> Outcome:
        job = self.job
        if job.control.interrupted:
            return Outcome(Status.interrupted)
        if not job.progress.rounds:
            _log.debug("solving")
        job.workspace.show_own_log(self._is_one_run and job.workspace.log is not SILENT)
        seconds, patience = job.seconds_left, self.strategy.patience(self.master, self.best)
        self._is_impatient = patience < seconds
        try:
            with job.timing_the_solver():
                return job.workspace.solve(min(seconds, patience), job.control, self.lazy_cuts())
        except TooManyCuts:
            self._is_impatient = True
            if isinstance(job.workspace, HasLazyCallback):
                return replace(job.workspace.outcome(), status=Status.time_limit)
            return Outcome(Status.time_limit)
        except Stalled:
            self._lazy = None
            return Outcome.failure(_IGNORES_CUTS)

    def conclude(self, outcome: Outcome) -> Answer | None:
        """The answer; or None, after changing the model so that another solve gets further."""
        best, workspace = self.best, self.job.workspace
        if outcome.status == Status.unbounded:
            return self._after_unbounded()
        if outcome.status == Status.numeric:
            return self._try_harder(outcome.reason)
        best.note_bound(outcome)
        if outcome.x is None or outcome.objective is None:
            if outcome.status == Status.infeasible and best.verdict is not None:
                return self._try_harder("the solver calls the model infeasible, although it has a solution")
            return best.answer(outcome.status, agrees=True)

        verdict = best.judge(outcome.x, outcome.objective)
        others = [best.judge(*found) for found in workspace.other_solutions()]
        self.job.record(best.bound, verdict.excess)
        if workspace.log and not self._is_one_run:
            self.job.progress.write_round(workspace.log)
        is_shown = not workspace.owns_model  # the user sees this very model, and all its solutions
        exposed = is_shown and not all(other.is_robust for other in others)
        if outcome.status != Status.optimal:
            if is_shown and verdict.is_robust and not exposed:
                best.verdict = verdict
            return best.answer(outcome.status, agrees=not exposed)

        if self._cut(verdict, others, is_shown):
            return None
        if exposed or not verdict.is_robust or verdict.excess.failed.any():
            return self._try_harder(verdict.flaw or _IGNORES_CUTS)
        best.verdict = verdict
        return best.answer(Status.optimal, agrees=True)

    def _violated(self, verdict: Verdict) -> Ints:
        """Where the solver itself enforces a row, only a clear violation calls for a cut."""
        wanted = verdict.excess.failed
        if self._lazy is None:
            wanted |= self.master.lazy & needs_cut(verdict.excess, self.job.workspace.tolerance)
        return wanted.nonzero()[0]

    def _cut(self, answer: Verdict, others: list[Verdict], others_are_shown: bool) -> bool:
        previous, self._previous = self._previous, answer.point
        if self.job.problem.rows.oracles and previous is not None and np.array_equal(answer.point, previous):
            return False  # an oracle's cuts differ by rounding, so they never look familiar
        added = 0
        for verdict in (answer, *others):
            if len(violated := self._violated(verdict)):
                added += self.strategy.cut(self.master, verdict.point, verdict.excess, violated)
            if not (added or others_are_shown):
                break
        self.job.progress.cuts += added
        return added > 0

    def _after_unbounded(self) -> Answer | None:
        if self.bounding.step():
            self._lazy = None  # some rows may no longer be lazy
            return None
        if (stopped := self._stopped()) is not None:  # the search for rays may have been cut short
            return stopped
        if self.bounding.is_conclusive:
            return Answer(Status.unbounded, None, None, agrees_with_solver=True)
        return self.best.answer(
            Status.numeric, reason="no cut bounds the model; give the variables finite bounds"
        )

    def _try_harder(self, reason: str | None) -> Answer | None:
        self._previous = None
        return None if self.job.workspace.try_harder() else self.best.answer(Status.numeric, reason=reason)

    def useful_cuts(self, answer: Answer) -> RowScenarios:
        """What is worth carrying into the next solve."""
        cuts, problem = self.master.cuts, self.job.problem
        if problem.model.is_discrete:
            lazy = [] if self._lazy is None else [self.master.unknown(RowScenarios.stack(self._lazy.batches))]
            cuts = RowScenarios.stack([cuts, *lazy])
            # They come back as ordinary rows, which slow every node. The latest lie nearest the optimum.
            return cuts.take(np.arange(len(cuts.rows))[-(_MOST_CARRIED + len(problem.rows)) :])
        if self._previous is None or answer.status == Status.infeasible or not len(cuts.rows):
            return cuts
        return cuts.take(np.flatnonzero(~self.master.slack_cuts(self._previous)))
