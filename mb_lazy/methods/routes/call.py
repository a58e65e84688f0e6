"""What every route works with: the call's arguments, its one clock, and ways to open jobs."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np

from ...core.options import Options
from ...core.results import Result, Stats, Status
from ...solvers.interface import Control, Host
from ...solvers.log import SILENT
from ...solvers.which import solver_of
from ...statements.large_rules.stated import Stated
from ...statements.problem import Problem
from ..cutting_planes.answer import Answer
from ..follow_up.showing import show
from ..job import Job
from ..optimize import Solved
from ..progress import Progress


class Jobs(Protocol):
    """The `Runner`, which explains these."""

    model: object
    host: Host

    def job(
        self,
        options: Options,
        control: Control,
        solver: str | None = None,
        problem: Problem | None = None,
        progress: Progress | None = None,
    ) -> AbstractContextManager[Job]: ...

    def job_aside(
        self, problem: Problem, options: Options, control: Control, solver: str | None
    ) -> AbstractContextManager[Job]: ...

    def needs_own_model(self, control: Control, solver: str | None) -> bool: ...


class Settings(NamedTuple):
    """Of the solver that does the work."""

    solver: str
    gap: float


@dataclass(eq=False)
class Call:
    jobs: Jobs
    options: Options
    control: Control
    solver: str | None
    progress: Progress = field(default_factory=Progress)
    limit: float = np.inf  # known once a job was opened, since it may be the solver's own setting

    @property
    def seconds_left(self) -> float:
        return max(self.limit - self.progress.elapsed, 0.0)

    @property
    def is_on_own_solver(self) -> bool:
        return self.solver in (None, solver_of(self.jobs.model))

    def note_limit(self, job: Job) -> None:
        self.limit = job.workspace.time_limit if self.options.time_limit is None else self.options.time_limit

    def step_aside(self, problem: Problem) -> Settings:
        """Before solves on copies, which leave the user's model without a solution."""
        host = self.jobs.host
        if self.is_on_own_solver:
            host.workspace(problem.model)  # refuses what the user's solver cannot keep correct
        host.restore()
        host.forget_solution()
        with self.aside(problem, self.options) as job:
            self.note_limit(job)
            return Settings(job.workspace.solver, job.workspace.gap)

    def aside(self, problem: Problem, options: Options) -> AbstractContextManager[Job]:
        return self.jobs.job_aside(problem, options, self.control, self.solver)

    @contextmanager
    def in_own_model(self, problem: Problem, options: Options) -> Iterator[Job]:
        """Silent, and without the user's callback."""
        with self.jobs.job(options, Control(), None, problem) as job:
            job.workspace.log = SILENT
            yield job

    def shown(self, problem: Problem, solved: Solved) -> Solved:
        """After making the user's model show a plan that was found elsewhere."""
        verdict = solved.answer.verdict
        if verdict is None or not self.is_on_own_solver:
            return solved
        if (x := show(problem.own, verdict.point, verdict.objective, self.in_own_model)) is None:
            return solved
        return solved.with_plan(problem, replace(verdict, point=np.append(x, verdict.point[len(x) :])))


def out_of_time(call: Call, stated: Stated, reason: str | None = None) -> Solved:
    """Without a plan."""
    solver, stats = call.solver or str(solver_of(call.jobs.model)), Stats(total_seconds=call.progress.elapsed)
    result = Result(
        Status.time_limit,
        None,
        None,
        {},
        None,
        call.options.method,
        stats,
        solver,
        stated.own.maximize,
        reason,
    )
    return Solved(result, Answer(result.status, None, None, False, reason), None)
