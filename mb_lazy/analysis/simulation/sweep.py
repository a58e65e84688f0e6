"""The price of robustness against the protection it buys, over a range of settings."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from ...core.arguments import number_between, probability
from ...core.errors import InputError, UnsupportedError, require_choice
from ...core.options import BUDGET, MULTI_BAND, NOMINAL
from ...core.results import Result, Status, price_of_robustness
from ...formats.tables import Table, aligned, percent
from ...methods.runner import Runner
from ...separation.separator import Separator
from ...statements.calls import AnyProtection, Statements
from ...statements.points import to_point
from ...uncertainty.bands import Bands
from ...uncertainty.listed import Scenarios
from .bends import Bends
from .matching import Sampling, match_sources
from .objective_distribution import ObjectiveDistribution
from .simulate import Standing, simulate
from .sources import Sources
from .sweep_settings import Setting, Settings, list_settings
from .trials import Solving, Trial, Trials

_COLUMNS = ["family", "label", "status", "objective", "price", "protection", "low", "high", "error"]
_OBJECTIVE_COLUMNS = ["mean", "quantile_95"]


@dataclass(frozen=True)
class SweepPoint:
    """`price` is the share of the nominal optimum given up. If the point failed, `error` says why."""

    family: str
    label: str
    setting: float | Bands | Scenarios | None = field(repr=False)
    status: Status | None = None
    objective: float | None = None
    price: float | None = None
    protection: float | None = None
    low: float | None = None
    high: float | None = None
    error: str | None = None
    result: Result | None = field(default=None, repr=False)
    distribution: ObjectiveDistribution | None = field(default=None, repr=False)


@dataclass(frozen=True, repr=False)
class Sweep(Table):
    points: tuple[SweepPoint, ...]
    maximize: bool
    has_rows: bool = True  # if not, only the objective was simulated

    def cheapest(
        self, protection: float, *, family: str = MULTI_BAND, confident: bool = False
    ) -> SweepPoint | None:
        """The best point that reaches `protection`; with `confident`, by the low end of its interval."""
        return (max if self.maximize else min)(
            self._reaching(protection, family, confident),
            key=lambda point: point.objective or 0.0,
            default=None,
        )

    def best_quantile(
        self, share: float = 0.95, *, protection: float = 0.0, family: str = MULTI_BAND
    ) -> SweepPoint | None:
        """Of the points that reach `protection`, the one whose uncertain objective has the best quantile."""
        probability("share", share)
        reaching = self._reaching(protection, family, confident=False)
        if reaching and not self._has_distributions:
            raise InputError(
                "This sweep has no distribution of the objective. Protect the objective, and give a source for it."
            )
        quantiles = [(p.distribution.quantile(share), p) for p in reaching if p.distribution is not None]
        return (max if self.maximize else min)(quantiles, key=lambda pair: pair[0], default=(0.0, None))[1]

    def _reaching(self, protection: float, family: str, confident: bool) -> list[SweepPoint]:
        number_between("protection", protection, 0, 1)
        require_choice("family", family, (MULTI_BAND, BUDGET, NOMINAL))
        return [
            point
            for point in self.points
            if point.family == family
            and (share := point.low if confident else point.protection) is not None
            and share >= protection
        ]

    @property
    def _has_distributions(self) -> bool:
        return any(point.distribution is not None for point in self.points)

    def _objective_cells(self, point: SweepPoint) -> list[float | None]:
        if point.distribution is None:
            return [None, None] * self._has_distributions
        return [point.distribution.mean, point.distribution.quantile()]

    def _table(self) -> tuple[list[str], list[list[Any]]]:
        return _COLUMNS + _OBJECTIVE_COLUMNS * self._has_distributions, [
            [*(getattr(point, column) for column in _COLUMNS), *self._objective_cells(point)]
            for point in self.points
        ]

    def __repr__(self) -> str:
        shares = [point.protection for point in self.points if point.protection is not None]
        span = f", protection {percent(min(shares))} to {percent(max(shares))}" if shares else ""
        return f"<Sweep of {len(self.points)} settings{span}>"

    def __str__(self) -> str:
        rows = [
            [
                p.family,
                p.label,
                p.status or "failed",
                _number(p.objective),
                percent(p.price),
                percent(p.protection),
                *map(_number, self._objective_cells(p)),
                p.error or "",
            ]
            for p in self.points
        ]
        return aligned([*_COLUMNS[:6], *_OBJECTIVE_COLUMNS * self._has_distributions, ""], rows)


def _number(value: float | None) -> str:
    return "-" if value is None else f"{value:.8g}"


def sweep(
    runner: Runner,
    source: Any,
    sampling: Sampling,
    settings: Settings,
    budgets: Iterable[float] | None,
    solving: Solving,
    confidence: float,
) -> Sweep:
    confidence = probability("confidence", confidence)
    sources = match_sources(runner.statements, source, sampling)
    listed = list_settings(settings, budgets, sources)
    with Trials(runner, solving, len(listed)) as trials:
        bends = Bends(runner.statements, sources, bool(sampling.relative), sampling.rows is None)
        with suppress(InputError):  # a setting that cannot be stated fails as a point of the sweep
            bends.try_ahead(_protections(runner.statements, listed))
        sources = replace(sources, require_slopes_hold=bends.require_harmless)
        return _swept(runner.statements, listed, sources, trials, confidence)


def _protections(statements: Statements, settings: list[Setting]) -> Iterator[list[AnyProtection]]:
    for setting in settings:
        with suppress(InputError):
            yield list(map(setting.change, statements.protections)) if setting.change else []


def _swept(
    statements: Statements, settings: list[Setting], sources: Sources, trials: Trials, confidence: float
) -> Sweep:
    points = [
        SweepPoint(s.family, s.label, s.value, error="not reached: the sweep was interrupted")
        for s in settings
    ]
    separator = Separator(sources.problem.rows)

    def filled(point: SweepPoint, trial: Trial | Exception) -> SweepPoint:
        if isinstance(trial, Exception):
            return replace(point, error=f"{type(trial).__name__}: {trial}")
        result = trial.result
        point = replace(point, status=result.status, objective=result.objective, error=None, result=result)
        if result.objective is None:
            return point
        x = to_point(result, sources.problem, statements.host).values
        try:
            found = simulate(sources, Standing.of(sources, separator, x, trial), confidence)
        except UnsupportedError as error:
            return filled(point, error)
        return replace(
            point, protection=found.protection, low=found.low, high=found.high, distribution=found.objective
        )

    try:
        for k, trial in trials.run([partial(setting.problem, statements) for setting in settings]):
            points[k] = filled(points[k], trial)
            if isinstance(trial, Trial) and trial.was_interrupted:
                break
    except KeyboardInterrupt:
        pass  # what is finished is kept
    maximize = sources.problem.model.maximize
    nominal = points[0].objective if points[0].status == Status.optimal else None
    return Sweep(
        tuple(replace(p, price=price_of_robustness(nominal, p.objective, maximize)) for p in points),
        maximize,
        not sources.is_objective.all(),
    )
