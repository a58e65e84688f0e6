"""Solving one model under many uncertainty sets: on copies, on workers, or with the user's callback."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, as_completed
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.options import Options
from ...core.results import Result, Status
from ...methods.cutting_planes.pool import Pool
from ...methods.job import Job, OpenJob, job_on_copy
from ...methods.optimize import solve
from ...methods.runner import Runner
from ...methods.two_stage.outcome import solve_in_two_stages
from ...separation.scenarios import NO_SCENARIOS, RowScenarios
from ...separation.separator import Separator
from ...solvers.interface import Blueprint, Control, UserCallback
from ...statements.problem import Problem
from ...uncertainty.rows import OBJECTIVE


@dataclass(frozen=True, eq=False)
class Trial:
    """What is kept of one solve."""

    result: Result
    point: Floats | None
    objective_margin: float  # how much worse the worst case is than the objective at the nominal data
    shadow_prices: Floats | None  # by row of the model
    cuts: RowScenarios
    was_interrupted: bool  # by Ctrl-C, as opposed to the user's callback


class Solving(NamedTuple):
    """The arguments of `sweep` and `calibrate` that say how to solve."""

    options: Options
    solver: str | None
    callback: UserCallback | None
    executor: Executor | None
    progress: bool | None


class Trials:
    """Each solve starts from the cuts of the latest that has finished. Use it in a `with` block."""

    def __init__(self, runner: Runner, solving: Solving, expected: int | None = None) -> None:
        from tqdm import tqdm

        options, solver, callback, executor, progress = solving
        if executor is not None and not isinstance(executor, Executor):
            raise InputError(
                f"executor is a {type(executor).__name__}. Give a concurrent.futures.Executor; "
                "for Dask, client.get_executor()."
            )
        if callback is not None and executor is not None:
            raise InputError(
                "A callback knows only your own model, so the solves must run in it, one by one. Drop executor."
            )
        if callback is not None and solver == "highs":
            raise InputError("A callback needs Gurobi. Drop solver= or callback=.")
        runner.scratch(
            runner.statements.problem().model, solver
        )  # refuses a solver that cannot take the model
        runner.warn_if_callback_is_missing(callback)
        self._runner, self.options, self.callback, self._executor = runner, options, callback, executor
        self.solver, self._pool, self.count = solver, runner.pool(), 0
        self.bar = tqdm(
            total=expected, unit=" solves", leave=False, disable=None if progress is None else not progress
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.bar.close()

    @property
    def in_parallel(self) -> bool:
        return self._executor is not None

    def run(self, problems: Sequence[Callable[[], Problem]]) -> Iterator[tuple[int, Trial | Exception]]:
        """Positions and outcomes, as they finish. A failure to make or solve a problem is its outcome."""
        futures: dict[Future[Trial], tuple[int, Problem]] = {}
        try:
            for k, make in enumerate(problems):
                try:
                    problem = make()
                    if self._executor is not None:
                        blueprint = self._runner.host_on(self.solver, problem.model).blueprint(problem.model)
                        task = blueprint, problem, self.options, self._reusable(problem)
                        futures[self._executor.submit(_on_a_copy, *task)] = k, problem
                        continue
                    outcome: Trial | Exception = self._solve(problem)
                except Exception as error:
                    outcome = self._failed(error)
                yield k, outcome
            for future in as_completed(futures):
                k, problem = futures[future]
                try:
                    outcome = self._finished(problem, future.result())
                except Exception as error:
                    outcome = self._failed(error)
                yield k, outcome
        finally:
            for future in futures:
                future.cancel()

    def run_all(self, problems: Sequence[Callable[[], Problem]]) -> list[Trial]:
        """In order. Failures and Ctrl-C are raised."""
        found = {}
        for k, outcome in self.run(problems):
            if isinstance(outcome, Exception):
                raise outcome
            if outcome.was_interrupted:
                raise KeyboardInterrupt
            found[k] = outcome
        return [found[k] for k in range(len(problems))]

    def relaxation(self, problem: Problem) -> Trial:
        """Of a MIP, without the user's callback."""
        model = problem.model
        relaxed = model.relaxed()
        scratch, reused = self._runner.scratch(model, self.solver), self._reusable(problem)
        with job_on_copy(replace(problem, model=relaxed), scratch, self.options, Control(), reused) as job:
            job.workspace.relax(relaxed)
            self.note_solve()
            return _trial(job)

    def _solve(self, problem: Problem) -> Trial:
        control, reused = Control(self.callback), self._reusable(problem)
        open_job = partial(self._runner.job_aside, control=control, solver=self.solver, reused=reused)
        return self._finished(problem, _trial_of(problem, open_job, self.options, control))

    def _reusable(self, problem: Problem) -> RowScenarios:
        if problem.stage is not None:  # its masters number their rows differently
            return NO_SCENARIOS
        return self._pool.valid_for(problem.rows, self._runner.row_names(problem))

    def _finished(self, problem: Problem, trial: Trial) -> Trial:
        if len(trial.cuts.rows):
            self._pool = Pool.of(trial.cuts, problem.rows, self._runner.row_names(problem))
        self.note_solve()
        return trial

    def _failed(self, error: Exception) -> Exception:
        self.note_solve()
        return error

    def note_solve(self) -> None:
        self.count += 1
        self.bar.update()


def _on_a_copy(blueprint: Blueprint, problem: Problem, options: Options, reused: RowScenarios) -> Trial:
    """Runs on a worker."""
    control = Control()

    def open_job(problem: Problem, options: Options) -> AbstractContextManager[Job]:
        return job_on_copy(problem, partial(blueprint.workspace, problem.model), options, control, reused)

    return _trial_of(problem, open_job, options, control)


def _trial_of(problem: Problem, open_job: OpenJob, options: Options, control: Control) -> Trial:
    if problem.stage is None:
        with open_job(problem, options) as job:
            return _trial(job)
    solved, _ = solve_in_two_stages(problem, open_job, options, control)
    point = None if solved.answer.verdict is None else solved.answer.verdict.point
    margin = 0.0 if point is None else _objective_margin(problem, Separator(problem.rows), point)
    return Trial(solved.result, point, margin, None, NO_SCENARIOS, control.interrupted)


def _objective_margin(problem: Problem, separator: Separator, point: Floats) -> float:
    sides = np.flatnonzero(problem.rows.origin == OBJECTIVE)
    return float(separator.excess(problem.point(point), sides, screen=False).amount[sides].sum())


def _trial(job: Job) -> Trial:
    solved, problem = solve(job), job.problem
    verdict, point, margin, prices = solved.answer.verdict, None, 0.0, None
    if verdict is not None:
        point, margin = verdict.point, _objective_margin(problem, job.separator, verdict.point)
    if solved.result.status == Status.optimal and not problem.model.is_discrete:
        prices = solved.shadow_prices()
    return Trial(solved.result, point, margin, prices, solved.useful_cuts(), job.control.interrupted)
