"""The best robust point and the best bound of a search, and the answer made from them."""

from dataclasses import dataclass

from ...core.arrays import Floats
from ...core.results import Status
from ...solvers.interface import Outcome
from ..job import Job
from .verify import Verdict, judge


@dataclass(frozen=True, eq=False)
class Answer:
    """`unbounded` here still stands for "infeasible or unbounded"."""

    status: Status
    verdict: Verdict | None
    bound: float | None
    agrees_with_solver: bool
    reason: str | None = None  # why the status is `numeric`


class BestSoFar:
    def __init__(self, job: Job) -> None:
        self._job, self._sense = job, job.problem.model.sense
        self.verdict: Verdict | None = None
        self.bound: float | None = None

    def judge(self, x: Floats, objective: float) -> Verdict:
        """Also keeps the point, if it is robust and better."""
        job, sense = self._job, self._sense
        verdict = judge(job.problem, job.separator, x, objective)
        if verdict.is_robust and (
            self.verdict is None or sense * verdict.objective < sense * self.verdict.objective
        ):
            self.verdict = verdict
            job.workspace.start_from(x)
        return verdict

    def note_bound(self, outcome: Outcome) -> None:
        if outcome.bound is not None:
            known = [] if self.bound is None or outcome.status == Status.optimal else [self.bound]
            self.bound = (max if self._sense > 0 else min)([outcome.bound, *known])

    def answer(self, status: Status, agrees: bool = False, reason: str | None = None) -> Answer:
        if status == Status.infeasible:
            return Answer(status, None, None, agrees)
        return Answer(status, self.verdict, self.bound, agrees, reason)
