"""What is remembered about an attached model: the user's statements, the last solve and its cuts."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError, UnsupportedError
from ..core.linear import LinearModel
from ..core.results import Result, Status
from ..search.job import Job
from ..search.options import Options
from ..search.problem import Problem
from ..search.progress import Progress
from ..separation.scenarios import NO_SCENARIOS, Scenarios
from ..solvers.interface import Control, Host, Scratch
from ..solvers.transfer import stand_in
from ..solvers.which import solver_of
from ..stating.statements import Statements
from ..uncertainty.rows import OBJECTIVE
from .cut_pool import Pool
from .points import to_point
from .solve import Solved


class State(Statements):
    def __init__(self, model: Any, host: Host) -> None:
        super().__init__(model, host)
        self._pool: Callable[[], Pool] = Pool
        self._last: tuple[Problem, Solved] | None = None

    def scratch(self, model: LinearModel, solver: str | None = None, portable: bool = False) -> Scratch:
        """Opens copies on `solver`, by default the model's own. A `portable` one can go to another thread."""
        host = stand_in(self.model, model, solver) or self.host
        return host.blueprint(model).workspace if portable else partial(host.scratch, model)

    @contextmanager
    def job(
        self, options: Options, control: Control, solver: str | None = None, problem: Problem | None = None
    ) -> Iterator[Job]:
        """For a solve in the user's own model; or on another `solver`, which leaves that without a solution."""
        progress, self._last, problem = Progress(), None, problem or self.problem()
        scratch = self.scratch(problem.model, solver)
        with ExitStack() as stack:
            if solver in (None, solver_of(self.model)):
                workspace = self.host.workspace(problem.model)
            else:
                workspace = stack.enter_context(scratch())
                workspace.log = self.host.log()
                self.host.restore()
                self.host.forget_solution()
            yield Job(problem, workspace, scratch, options, control, self.reusable(problem), progress)

    def row_names(self, problem: Problem) -> list[Any]:
        source, own = problem.rows.source, problem.own
        is_own = (source != OBJECTIVE) & (source < own.height)
        names = self.host.identities(source[is_own], own)
        if not is_own.all():
            identities, labels = iter(names), [*problem.model.row_names, OBJECTIVE]
            names = [
                next(identities) if flag else labels[row] for flag, row in zip(is_own, source, strict=True)
            ]
        return list(zip(names, problem.rows.sign.tolist(), strict=True))

    @property
    def last_result(self) -> Result | None:
        return None if self._last is None else self._last[1].result

    def _solution(self) -> Result | Floats:
        """The model's own, as a `Result` if it is the last solve's."""
        x, (problem, solved) = self.host.solution(), self._last or (None, None)
        if problem and solved and (verdict := solved.answer.verdict):
            is_elsewhere = x is None and solved.result.solver != solver_of(self.model)
            if is_elsewhere or (problem.named and np.array_equal(x, verdict.point[: problem.own.width])):  # type: ignore[arg-type]
                return solved.result
        if x is None:
            raise InputError("The model has no solution. Solve it first, or pass one as x.")
        return x

    def meant_by(self, x: Any) -> Any:
        """None stands for the model's solution, and `result.solution` for its result, rules and all.

        Call this before reading the model, which can discard its solution.
        """
        if x is None:
            return self._solution()
        last = self.last_result
        return last if last and last.rules and isinstance(x, dict) and x == last.solution else x

    def point(self, x: Any, problem: Problem) -> Floats:
        """A solution as values for all columns of `problem.model`."""
        return to_point(x, problem, self.host).values

    def pool(self) -> Pool:
        return self._pool()

    def reusable(self, problem: Problem) -> Scenarios:
        pool = self._pool()
        return pool.valid_for(problem.rows, self.row_names(problem)) if pool.names else NO_SCENARIOS

    def keep(self, problem: Problem, solved: Solved) -> None:
        # Put off, since most models are solved once. But a Gurobi row must be identified before any edit.
        self._last = problem, solved
        names = self.row_names(problem) if solver_of(self.model) == "gurobi" else None
        self._pool = lambda: Pool.of(solved.useful_cuts(), problem.rows, names or self.row_names(problem))

    def shadow_prices(self) -> dict[str, float]:
        if self._last is None or self._last[1].result.status != Status.optimal:
            raise InputError("There are no shadow prices without an optimal solve. Call optimize() first.")
        problem, solved = self._last
        if problem.model.is_discrete:
            raise UnsupportedError(
                "A MIP has no shadow prices. Fix its integer variables, make them continuous, and solve again."
            )
        prices = solved.search.master.shadow_prices()
        if prices is None or not self.host.read().same_as(problem.own):
            raise InputError(
                "The solver holds no duals for the model as it is now. Call optimize() again after any edit; "
                "with quadratic constraints, set QCPDual=1."
            )
        rows = np.flatnonzero(problem.uncertain_own_rows).tolist()
        return {problem.own.row_labels[row]: float(prices[row]) + 0.0 for row in rows}
