"""All that one solve works with."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from ..core.arrays import Floats
from ..core.linear import Units
from ..core.options import Options
from ..separation.compiled.switch import clock
from ..separation.scenarios import NO_SCENARIOS, RowScenarios
from ..separation.separator import Excess, Separator
from ..solvers.interface import Control, HasLazyCallback, Scratch, Workspace
from ..statements.problem import Problem
from .progress import Progress


@dataclass(eq=False)
class Job:
    problem: Problem
    workspace: Workspace
    scratch: Scratch  # opens another workspace, on a copy of the model
    options: Options
    control: Control
    reused: RowScenarios = NO_SCENARIOS  # cuts from an earlier solve
    progress: Progress = field(default_factory=Progress)
    units: Units | None = None  # those of `problem` and `workspace`, if they are not the user's

    @cached_property
    def side_units(self) -> Floats | float:
        return 1.0 if self.units is None else self.problem.rows.side_units(self.units)

    def record(self, bound: float | None, excess: Excess) -> None:
        """Note a round, in the user's units."""
        if bound is not None and self.units is not None:
            bound *= self.units.objective
        self.progress.record(bound, float((excess.amount * self.side_units).max(initial=0.0)))

    @cached_property
    def separator(self) -> Separator:
        return Separator(
            self.problem.rows, self.options.separation, self.workspace.threads, self.seconds_left
        )

    @cached_property
    def has_lazy_callback(self) -> bool:
        return self.problem.model.is_discrete and isinstance(self.workspace, HasLazyCallback)

    @property
    def seconds_left(self) -> float:
        limit = self.workspace.time_limit if self.options.time_limit is None else self.options.time_limit
        return max(limit - self.progress.elapsed, 0.0)

    @contextmanager
    def timing_the_solver(self) -> Iterator[None]:
        started, separating = clock(), self.separator.seconds
        try:
            yield
        finally:
            in_callbacks = self.separator.seconds - separating
            self.progress.solver_seconds += clock() - started - in_callbacks


OpenJob = Callable[[Problem, Options], AbstractContextManager[Job]]


@contextmanager
def job_on_copy(
    problem: Problem,
    scratch: Scratch,
    options: Options,
    control: Control,
    reused: RowScenarios = NO_SCENARIOS,
) -> Iterator[Job]:
    with scratch() as workspace, control.without_user_callback():
        yield Job(problem, workspace, scratch, options, control, reused)
