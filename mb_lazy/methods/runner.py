"""Runs the solves of one handle, and remembers the last one and its cuts."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError, LicenceError, UnsupportedError, warn
from ..core.linear import LinearModel
from ..core.options import Options
from ..core.results import Result, Status
from ..frameworks.host import ToolHost
from ..separation.scenarios import NO_SCENARIOS, RowScenarios
from ..solvers.interface import Control, Scratch, StandIn, UserCallback
from ..solvers.log import SILENT
from ..solvers.transfer import stand_in
from ..solvers.which import solver_of
from ..statements.calls import Statements
from ..statements.large_rules.stated import Stated
from ..statements.problem import Problem
from ..uncertainty.rows import OBJECTIVE
from .borrowed_callback import Callback, lend_callback
from .cutting_planes.pool import Pool
from .interrupts import catching_interrupts
from .job import Job
from .optimize import Solved, solve
from .progress import Progress
from .routes.call import Call
from .routes.choice import solve_stated

_T = TypeVar("_T")


class Runner:
    def __init__(self, statements: Statements) -> None:
        self.statements, self.model, self.host = statements, statements.model, statements.host
        self._pool: Callable[[], Pool] = Pool
        self._last: tuple[Problem, Solved] | None = None

    def optimize(self, options: Options, control: Control, solver: str | None) -> Result:
        clock, self._last = Progress(), None
        stated = self.statements.stated()

        def work(solver: str | None) -> tuple[Problem, Solved]:
            return solve_stated(Call(self, options, control, solver, clock), stated)

        with catching_interrupts(control):
            problem, solved = self.on_a_solver(work, solver, stated)
        self.keep(problem, solved)
        return solved.result

    def nominal(self, options: Options, control: Control, solver: str | None) -> Result:
        self.warn_if_callback_is_missing(control.user_callback)
        stated = self.statements.stated_with([])

        def work(solver: str | None) -> Result:
            with self.job_aside(stated.problem(), options, control, solver) as job:
                return solve(job).result

        return self.on_a_solver(work, solver, stated)

    def on_a_solver(self, work: Callable[[str | None], _T], solver: str | None, stated: Stated) -> _T:
        """A modelling tool's model goes to Gurobi, and to HiGHS once Gurobi's licence turns out not to cover it."""
        if isinstance(self.host, ToolHost) and solver is None:
            if self.solver_for(None, max(stated.own.height, stated.own.width + stated.slopes)) == "gurobi":
                with suppress(LicenceError):
                    return work("gurobi")
            solver = "highs"
        return work(self.solver_for(solver))

    def solver_for(self, solver: str | None, size: float = np.inf) -> str | None:
        """None stays for a solver's own model. By default the work has no known size, as that of many solves."""
        if not isinstance(self.host, ToolHost):
            return solver
        solver = self.host.stand_ins.first_choice(size) if solver is None else solver
        self.host.stand_ins.on(solver)  # whose log it is from now on
        return solver

    @contextmanager
    def lend_callback(self, options: Options, control: Control) -> Iterator[Callback]:
        if self.statements.problem().stage is not None:
            raise UnsupportedError(
                "Exact variables take several solves, so a callback cannot carry them through one of yours. Call "
                "robust.optimize(callback=...), which runs your callback in each."
            )
        with (
            self.job(options, control) as job,
            lend_callback(
                job,
                is_unchanged=lambda: self.host.read().same_as(job.problem.own),
                keep=partial(self.keep, job.problem),
            ) as lent,
        ):
            yield lent

    def host_on(self, solver: str | None, model: LinearModel) -> StandIn:
        """Whose copies are solved on `solver`, by default the model's own."""
        if isinstance(self.host, ToolHost):
            return self.host.stand_ins.on(solver or "highs")
        return stand_in(self.model, model, solver) or self.host

    def scratch(self, model: LinearModel, solver: str | None = None) -> Scratch:
        return partial(self.host_on(solver, model).scratch, model)

    @contextmanager
    def job(
        self,
        options: Options,
        control: Control,
        solver: str | None = None,
        problem: Problem | None = None,
        progress: Progress | None = None,
    ) -> Iterator[Job]:
        """For a solve in the user's own model; or on another `solver`, which leaves that without a solution."""
        progress, self._last, problem = progress or Progress(), None, problem or self.statements.problem()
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

    def needs_own_model(self, control: Control, solver: str | None) -> bool:
        """For the user's callback, since Gurobi refuses its variables in a copy."""
        return control.user_callback is not None and solver != "highs" and solver_of(self.model) == "gurobi"

    @contextmanager
    def job_aside(
        self,
        problem: Problem,
        options: Options,
        control: Control,
        solver: str | None,
        reused: RowScenarios = NO_SCENARIOS,
    ) -> Iterator[Job]:
        """For a silent solve on a copy; or in the user's own model, which is then left without a solution."""
        scratch = self.scratch(problem.model, solver)
        if not self.needs_own_model(control, solver):
            with scratch() as workspace:
                yield Job(problem, workspace, scratch, options, control, reused)
            return
        workspace = self.host.workspace(problem.model)
        workspace.log = SILENT
        try:
            yield Job(problem, workspace, scratch, options, control, reused)
        finally:
            workspace.finish(None, keep_status=False)
            self.host.restore()

    def warn_if_callback_is_missing(self, callback: UserCallback | None) -> None:
        if callback is None and self.host.expects_callback():
            warn(
                "LazyConstraints is on, but no callback was given, so the model is solved without your lazy "
                "constraints. Pass callback=, or turn LazyConstraints off if there are none."
            )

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
        return last if last and last.data and isinstance(x, dict) and x == last.solution else x

    def pool(self) -> Pool:
        return self._pool()

    def reusable(self, problem: Problem) -> RowScenarios:
        pool = self._pool()
        return pool.valid_for(problem.rows, self.row_names(problem)) if pool.names else NO_SCENARIOS

    def keep(self, problem: Problem, solved: Solved) -> None:
        # Put off, since most models are solved once. But a Gurobi row must be identified before any edit.
        self._last = problem, solved
        names = self.row_names(problem) if solver_of(self.model) == "gurobi" else None
        self._pool = lambda: Pool.of(solved.useful_cuts(), problem.rows, names or self.row_names(problem))
        if isinstance(self.host, ToolHost):
            has_prices = solved.result.status == Status.optimal and _lack_of_prices(problem, solved) is None
            self.host.show(problem, solved.result, solved.shadow_prices() if has_prices else None)

    def shadow_prices(self) -> dict[str, float]:
        if self._last is None or self._last[1].result.status != Status.optimal:
            raise InputError("There are no shadow prices without an optimal solve. Call optimize() first.")
        problem, solved = self._last
        if (lack := _lack_of_prices(problem, solved)) is not None:
            raise lack
        prices = solved.shadow_prices()
        if prices is None or not self.host.read().same_as(problem.own):
            raise InputError(
                "The solver holds no duals for the model as it is now. Call optimize() again after any edit; "
                "with quadratic constraints, set QCPDual=1."
            )
        rows = np.flatnonzero(problem.uncertain_own_rows).tolist()
        return {problem.own.row_labels[row]: float(prices[row]) + 0.0 for row in rows}


def _lack_of_prices(problem: Problem, solved: Solved) -> InputError | None:
    if problem.model.is_discrete:
        return UnsupportedError(
            "A MIP has no shadow prices. Fix its integer variables, make them continuous, and solve again."
        )
    if problem.stage is not None:
        return UnsupportedError(
            "With exact variables a row has a price in each scenario, and none of its own. Change its right-hand "
            "side and solve again."
        )
    if solved.result.method == "growth":
        return InputError(
            "The solve ended before it had all slopes, so it has no duals for the stated rules. Call "
            "optimize(method='compact')."
        )
    return None
