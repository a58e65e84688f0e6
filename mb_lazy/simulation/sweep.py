"""The price of robustness against the protection it buys, over a range of settings."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, Future, as_completed
from dataclasses import dataclass, field, replace
from typing import Any

from ..core.arguments import number_between
from ..core.errors import require_choice
from ..core.results import Result, Status, price_of_robustness
from ..formats.tables import Table, aligned, percent
from ..protecting.expand import expand
from ..search.job import job_on_copy
from ..search.options import Options
from ..search.problem import Problem
from ..separation.scenarios import Scenarios
from ..solvers.interface import Control, Scratch
from ..solving.cut_pool import Pool
from ..solving.solve import solve
from ..solving.state import State
from ..uncertainty.bands import Bands
from .simulate import Estimate, Simulator
from .sweep_settings import BUDGET, MULTI_BAND, NOMINAL, Setting

_COLUMNS = ["family", "label", "status", "objective", "price", "protection", "low", "high", "error"]


@dataclass(frozen=True)
class SweepPoint:
    """`price` is the share of the nominal optimum given up. If the point failed, `error` says why."""

    family: str
    label: str
    setting: float | Bands | None = field(repr=False)
    status: Status | None = None
    objective: float | None = None
    price: float | None = None
    protection: float | None = None
    low: float | None = None
    high: float | None = None
    error: str | None = None
    result: Result | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Sweep(Table):
    points: tuple[SweepPoint, ...]
    maximize: bool

    def cheapest(
        self, protection: float, *, family: str = MULTI_BAND, confident: bool = False
    ) -> SweepPoint | None:
        """The best point that reaches `protection`; with `confident`, by the low end of its interval."""
        number_between("protection", protection, 0, 1)
        require_choice("family", family, (MULTI_BAND, BUDGET, NOMINAL))
        reaching = [
            point
            for point in self.points
            if point.family == family
            and (share := point.low if confident else point.protection) is not None
            and share >= protection
        ]
        return (max if self.maximize else min)(
            reaching, key=lambda point: point.objective or 0.0, default=None
        )

    def _table(self) -> tuple[list[str], list[list[Any]]]:
        return _COLUMNS, [[getattr(point, column) for column in _COLUMNS] for point in self.points]

    def __str__(self) -> str:
        rows = [
            [
                p.family,
                p.label,
                p.status or "failed",
                "-" if p.objective is None else f"{p.objective:.8g}",
                percent(p.price),
                percent(p.protection),
                p.error or "",
            ]
            for p in self.points
        ]
        return aligned([*_COLUMNS[:6], ""], rows)


_Outcome = tuple[Result, Estimate | None, Scenarios]


def _solve_point(
    scratch: Scratch, problem: Problem, options: Options, reused: Scenarios, simulator: Simulator
) -> _Outcome:
    """Runs on a worker, if there is one."""
    with job_on_copy(problem, scratch, options, Control(), reused) as job:
        solved = solve(job)
    verdict = solved.answer.verdict
    estimate = None if verdict is None else simulator.run(verdict.point)
    return solved.result, estimate, solved.useful_cuts()


def run_sweep(
    state: State,
    settings: list[Setting],
    simulator: Simulator,
    options: Options,
    executor: Executor | None,
    progress: bool,
) -> Sweep:
    from tqdm import tqdm

    points = [
        SweepPoint(s.family, s.label, s.value, error="not reached: the sweep was interrupted")
        for s in settings
    ]
    with tqdm(total=len(settings), unit="setting", leave=False, disable=not progress) as bar:
        try:
            for k, outcome in _outcomes(state, settings, simulator, options, executor):
                points[k] = _filled(points[k], outcome)
                bar.update()
                if points[k].status == Status.interrupted:
                    break
        except KeyboardInterrupt:
            pass  # what is finished is kept
    maximize = simulator.problem.model.maximize
    nominal = points[0].objective if points[0].status == Status.optimal else None
    return Sweep(
        tuple(replace(p, price=price_of_robustness(nominal, p.objective, maximize)) for p in points), maximize
    )


def _filled(point: SweepPoint, outcome: _Outcome | BaseException) -> SweepPoint:
    if isinstance(outcome, BaseException):
        return replace(point, error=f"{type(outcome).__name__}: {outcome}")
    result, estimate, _ = outcome
    point = replace(point, status=result.status, objective=result.objective, error=None, result=result)
    return (
        point
        if estimate is None
        else replace(point, protection=estimate.protection, low=estimate.low, high=estimate.high)
    )


def _outcomes(
    state: State, settings: list[Setting], simulator: Simulator, options: Options, executor: Executor | None
) -> Iterator[tuple[int, _Outcome | BaseException]]:
    model, host, pool = simulator.problem.model, state.host, state.pool()
    # Gurobi's copies share an environment, which threads must not; so workers get the model in writing.
    scratch: Scratch = (lambda: host.scratch(model)) if executor is None else host.blueprint(model).workspace
    futures: dict[Future[_Outcome], int] = {}
    try:
        for k, setting in enumerate(settings):
            try:
                problem = Problem(model, expand(model, setting.applied(state.protections), host))
                names = state.row_names(problem)
                task = scratch, problem, options, pool.valid_for(problem.rows, names), simulator
                if executor is not None:
                    futures[executor.submit(_solve_point, *task)] = k
                    continue
                outcome = _solve_point(*task)
                pool = Pool.of(outcome[2], problem.rows, names) if len(outcome[2].rows) else pool
            except Exception as error:
                yield k, error
            else:
                yield k, outcome
        for future in as_completed(futures):
            yield (
                futures[future],
                CancelledError() if future.cancelled() else future.exception() or future.result(),
            )
    finally:
        for future in futures:
            future.cancel()
