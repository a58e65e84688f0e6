"""Solve, check, cut, and solve again. Every method ends its solve through this loop.

The compact form and the lazy callback normally pass the check at once; an LP takes several rounds.
"""

import logging
import time
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.results import Status
from ..separation.scenarios import Scenarios
from ..separation.separator import Separator
from ..solvers.interface import Control, Outcome, Workspace
from .lazy import LazyCuts, Stalled
from .master import Master
from .plan import make_plan, uses_callback
from .problem import Options, Problem
from .rounds import PlainRounds, RepeatedSolves, TunedRounds
from .trace import Trace
from .unbounded import Bounding
from .verify import Verdict, is_loose, judge, needs_cut

_MOST_CARRIED = 300
_log = logging.getLogger("mb_lazy")


@dataclass(frozen=True, eq=False)
class Answer:
    """`unbounded` here still stands for "infeasible or unbounded"."""

    status: Status
    verdict: Verdict | None
    bound: float | None
    agrees_with_solver: bool


class Search:
    def __init__(
        self,
        problem: Problem,
        workspace: Workspace,
        options: Options,
        control: Control,
        trace: Trace,
        reused: Scenarios,
        room: int | None = None,
    ) -> None:
        self._problem, self._workspace, self._options = problem, workspace, options
        self._control, self._trace = control, trace
        self.separator = Separator(problem.rows, options.separation, workspace.threads)
        self.plan = make_plan(problem, self.separator, workspace, options.method, room)
        self.master = Master(problem, self.separator, workspace, self.plan, room)
        self.reused = self.master.offer(reused)
        self.lazy: LazyCuts | None = None
        self._best: Verdict | None = None
        self._bound: float | None = None
        self._previous: Floats | None = None
        self.bounding = Bounding(problem, self.separator, self.master, workspace, self.plan.held_back)
        self._rounds = PlainRounds(problem, self.separator, self.master)
        if self.plan.tuned and not problem.model.is_discrete:
            self._rounds = TunedRounds(problem, self.separator, self.master, self.plan.generates_rows)
        elif self.plan.tuned and not uses_callback(problem, workspace):
            self._rounds = RepeatedSolves(problem, self.separator, self.master)

    @property
    def seconds_left(self) -> float:
        limit = self._workspace.time_limit if self._options.time_limit is None else self._options.time_limit
        return max(limit - self._trace.elapsed, 0.0)

    def lazy_cuts(self) -> LazyCuts | None:
        if not (uses_callback(self._problem, self._workspace) and self.master.lazy.any()):
            return None
        if self.lazy is None:
            at_nodes = self._options.node_cuts
            rows, tolerance = np.flatnonzero(self.master.lazy), self._workspace.tolerance
            self.lazy = LazyCuts(self._problem, self.separator, rows, tolerance, at_nodes, self._trace)
        return self.lazy

    def run(self, most_rounds: float = np.inf) -> Answer:
        while self._trace.rounds < most_rounds:
            if (answer := self.conclude(self._solve())) is not None:
                return answer
            if self._control.interrupted:
                return self._answer(Status.interrupted)
            if self.seconds_left == 0:
                return self._answer(Status.time_limit)
        return self._answer(Status.iteration_limit)

    def _solve(self) -> Outcome:
        if self._control.interrupted:
            return Outcome(Status.interrupted)
        if not self._trace.rounds:
            _log.debug("solving")
        started, separating = time.perf_counter(), self.separator.seconds
        try:
            return self._workspace.solve(self.seconds_left, self._control, self.lazy_cuts())
        except Stalled:
            self.lazy = None
            return Outcome(Status.numeric)
        finally:
            self._trace.solver_seconds += (
                time.perf_counter() - started - (self.separator.seconds - separating)
            )

    def conclude(self, outcome: Outcome) -> Answer | None:
        """The answer; or None, after changing the model so that another solve gets further."""
        if outcome.status == Status.unbounded:
            return self._after_unbounded()
        if outcome.status == Status.numeric:
            return self._try_harder()
        if outcome.bound is not None:
            known = [] if self._bound is None or outcome.status == Status.optimal else [self._bound]
            self._bound = (min if self._problem.model.maximize else max)([outcome.bound, *known])
        if outcome.x is None or outcome.objective is None:
            if outcome.status == Status.infeasible and self._best is not None:
                return self._try_harder()  # we hold a solution, so this is the solver's rounding
            return self._answer(outcome.status, agrees=True)

        verdict = self._judge(outcome.x, outcome.objective)
        others = [self._judge(*found) for found in self._workspace.other_solutions()]
        self._trace.record(self._bound, float(verdict.excess.amount.max(initial=0.0)))
        exposed = [] if self._workspace.owns_model else [other for other in others if not other.is_robust]
        if outcome.status != Status.optimal:
            if verdict.is_robust and not exposed and not self._workspace.owns_model:
                self._best = verdict  # the one that the user's model shows
            return self._answer(outcome.status, agrees=not exposed)

        if self._cut([verdict, *others]):
            return None
        if exposed or not verdict.is_robust or verdict.excess.failed.any():
            return self._try_harder()
        self._best = verdict
        return self._answer(Status.optimal, agrees=True)

    def _judge(self, x: Floats, objective: float) -> Verdict:
        verdict, sense = judge(self._problem, self.separator, x, objective), self._problem.model.sense
        if verdict.is_robust and (
            self._best is None or sense * verdict.objective < sense * self._best.objective
        ):
            self._best = verdict
            self._workspace.start_from(x)
        return verdict

    def _violated(self, verdict: Verdict) -> Ints:
        """Where the solver itself enforces a row, only a clear violation calls for a cut."""
        wanted = is_loose(self._problem, verdict.excess)
        if self.lazy is None:
            wanted |= self.master.lazy & needs_cut(self._problem, verdict.excess, self._workspace.tolerance)
        return wanted.nonzero()[0]

    def _cut(self, verdicts: list[Verdict]) -> bool:
        """The first verdict is on the solver's answer; the others, on the rest of its solutions."""
        point, previous, self._previous = verdicts[0].point, self._previous, verdicts[0].point
        if self._problem.rows.oracles and previous is not None and np.array_equal(point, previous):
            return False  # an oracle's cuts differ by rounding, so they never look familiar
        added = 0
        for verdict in verdicts:
            if len(violated := self._violated(verdict)):
                added += self._rounds.add_cuts(verdict.point, verdict.excess, violated)
            if self._workspace.owns_model and not added:
                break  # the answer stands, and nobody sees the others
        self._trace.cuts += added
        return added > 0

    def _after_unbounded(self) -> Answer | None:
        if self.bounding.step(self.seconds_left, self._control):
            self.lazy = None  # some rows may no longer be lazy
            return None
        if self.bounding.is_conclusive:
            return Answer(Status.unbounded, None, None, agrees_with_solver=True)
        return self._answer(Status.numeric)

    def _try_harder(self) -> Answer | None:
        self._previous = None
        return None if self._workspace.try_harder() else self._answer(Status.numeric)

    def _answer(self, status: Status, agrees: bool = False) -> Answer:
        if status == Status.infeasible:
            return Answer(status, None, None, agrees)
        return Answer(status, self._best, self._bound, agrees)

    def useful_cuts(self, answer: Answer) -> Scenarios:
        """What is worth carrying into the next solve."""
        cuts = self.master.cuts
        if self._problem.model.is_discrete:
            lazy = [] if self.lazy is None else [self.master.unknown(Scenarios.stack(self.lazy.batches))]
            cuts = Scenarios.stack([cuts, *lazy])
            # They come back as ordinary rows, which slow every node. The latest lie nearest the optimum.
            return cuts.take(np.arange(len(cuts.rows))[-(_MOST_CARRIED + len(self._problem.rows)) :])
        if self._previous is None or answer.status == Status.infeasible or not len(cuts.rows):
            return cuts
        return cuts.take(np.flatnonzero(~self.master.slack_cuts(self._previous)))
