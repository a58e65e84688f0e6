"""How often a solution stays feasible when the coefficients really vary: the paper's Protect%."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import scipy.sparse

from ...core.arguments import probability
from ...core.arrays import Floats, Ints
from ...core.results import to_json
from ...formats.tables import Table, aligned, percent
from ...methods.two_stage.examination import Recourse
from ...methods.two_stage.worst_case import with_margins, worst_case
from ...separation.separator import Separator
from ...statements.calls import Statements
from ...statements.points import with_its_problem
from ...uncertainty.row_factors import row_label
from ...uncertainty.rows import OBJECTIVE
from .matching import Sampling, match_sources
from .objective_distribution import ObjectiveDistribution
from .replay import Replay
from .sources import Sources
from .trials import Trial

_NUMBERS_PER_BATCH = 500_000
_MOST_THREADS = 8
_PROOF_SECONDS = 10.0
_T = TypeVar("_T")


@dataclass(frozen=True)
class Estimate:
    """A share of the draws, with its Clopper-Pearson interval."""

    protection: float
    low: float
    high: float


def table_of(rows: dict[str, Estimate]) -> tuple[list[str], list[list[Any]]]:
    return ["row", "protection", "low", "high"], [[n, e.protection, e.low, e.high] for n, e in rows.items()]


@dataclass(frozen=True)
class Simulation(Estimate, Table):
    """The share of draws in which all protected rows hold; `rows` has each one's own, the weakest first.

    If only the objective is uncertain, it is the share in which that is no worse than its worst case.
    """

    draws: int
    confidence: float
    rows: dict[str, Estimate] = field(repr=False)
    objective: ObjectiveDistribution | None = field(default=None, repr=False)

    def _table(self) -> tuple[list[str], list[list[Any]]]:
        return table_of(self.rows)

    def to_json(self) -> str:
        data = {name: getattr(self, name) for name in ("protection", "low", "high", "draws", "confidence")}
        data["rows"] = {name: asdict(estimate) for name, estimate in self.rows.items()}
        return to_json(data | ({} if self.objective is None else {"objective": self.objective.summary()}))

    def _caption(self) -> str:
        what = "Feasible"
        if self.objective is not None and not self.rows:
            what = f"No worse than the worst case of {self.objective.worst_case:.6g}"
        lines = [
            f"{what} in {percent(self.protection)} of {self.draws:,} draws "
            f"({100 * self.confidence:g}% interval: {percent(self.low)} to {percent(self.high)})."
        ]
        return "\n".join(lines + [str(self.objective)] * (self.objective is not None))

    def __str__(self) -> str:
        columns, rows = self._table()
        weakest = [[name, *map(percent, shares)] for name, *shares in rows[:10] if shares[0] < 1]
        return self._caption() + ("\n" + aligned(columns, weakest) if weakest else "")


@dataclass(frozen=True, eq=False)
class Standing:
    """A plan, and by side what it can take."""

    point: Floats
    room: Floats  # how much a side may rise before it fails; for the objective, up to its worst case
    margin: Floats  # how much it rises in the worst case of its bands
    objective: float  # at the nominal data
    worst_case: float | None = None  # of the objective, if a solve with exact variables has proven it

    @classmethod
    def of(cls, sources: Sources, separator: Separator, x: Floats, solved: Trial | None = None) -> "Standing":
        """Unless a solve has said what the objective is, its linear part counts."""
        problem, rows = sources.problem, separator.rows
        model, point = problem.model, with_margins(problem, problem.point(x), separator)
        excess, slack = separator.excess(point, screen=False), rows.rhs - rows.nominal.times(point)
        margin = sources.by_side(excess.amount + slack)
        objective = float(model.cost @ point[: model.width] + model.offset)
        if solved is not None and solved.result.objective is not None:
            margin[sources.is_objective] = solved.objective_margin
            if problem.stage is None:
                objective = solved.result.objective - model.sense * solved.objective_margin
        room = np.where(sources.is_objective, margin, sources.by_side(slack))
        tolerance = excess._replace(unit=problem.side_units).tolerance
        room = np.where(sources.is_second_stage, np.inf, room + tolerance[sources.sides])
        return cls(
            point, room, margin, objective, solved.result.objective if solved and problem.stage else None
        )


def simulate_solution(
    statements: Statements, x: Any, source: Any, sampling: Sampling, confidence: float
) -> Simulation:
    problem, (point, _) = with_its_problem(x, statements)
    sources = match_sources(statements, source, sampling, problem)
    standing = Standing.of(sources, Separator(sources.problem.rows), point)
    if sources.is_second_stage.any():
        standing = replace(standing, worst_case=_proven_worst_case(sources, standing))
    return simulate(sources, standing, probability("confidence", confidence))


def _proven_worst_case(sources: Sources, standing: Standing) -> float:
    """Infinite if some scenario of the bands has no reply, or if that cannot be ruled out in good time."""
    problem, point, recourse = sources.problem, standing.point, Recourse(sources.problem)
    sides = np.flatnonzero(problem.rows.origin == OBJECTIVE)
    rest = Separator(problem.rows).excess(point, sides, screen=False).amount[sides].sum()
    rest += (
        worst_case(recourse, point, _PROOF_SECONDS).bound
        - problem.cost[recourse.columns] @ point[recourse.columns]
    )
    return float(standing.objective + problem.model.sense * rest)


def simulate(sources: Sources, standing: Standing, confidence: float) -> Simulation:
    model, is_row = sources.problem.model, ~sources.is_objective & ~sources.is_second_stage
    tested, row_of_side = np.unique(sources.problem.rows.origin[sources.sides[is_row]], return_inverse=True)
    sides = scipy.sparse.csr_array(
        (np.ones(is_row.sum(), np.int8), (row_of_side, np.flatnonzero(is_row))), (len(tested), len(is_row))
    )
    replay = Replay(sources, standing.point) if sources.is_second_stage.any() else None
    labels = [*(row_label(model, row) for row in tested), *([] if replay is None else replay.rows.tolist())]
    # Quantities that the plan does not use need no draws.
    everything = [sources.effects(feed, standing.point) for feed in sources.feeds]
    needed = [
        np.unique(effects.indices).astype(np.int64) if replay is None else np.arange(effects.shape[1])
        for effects in everything
    ]
    effects = scipy.sparse.hstack(
        [e[:, used] for e, used in zip(everything, needed, strict=True)], format="csr"
    )
    batch = max(_NUMBERS_PER_BATCH // max(*effects.shape, len(labels), 1), 1)

    def run(start: int) -> tuple[Ints, Floats]:
        # A stream per batch, so that the result does not depend on the number of threads.
        rng, count = np.random.default_rng([int(sources.seed), start]), min(batch, sources.draws - start)
        parts = [feed.draw(used, start, count, rng) for feed, used in zip(sources.feeds, needed, strict=True)]
        rises = effects @ (parts[0] if len(parts) == 1 else np.vstack(parts))
        failed = sides @ (rises > standing.room[:, None]).astype(np.int8) > 0
        counts, any_failed, rise = (
            failed.sum(axis=1),
            failed.any(axis=0),
            rises[sources.is_objective].sum(axis=0),
        )
        if replay is not None:
            cost, is_blamed = replay.on(parts)
            counts, any_failed = np.append(counts, is_blamed.sum(axis=1)), any_failed | (cost == np.inf)
            rise = rise + cost - replay.planned_cost
        return np.append(counts, any_failed.sum()), rise

    has_values = bool(sources.is_objective.any()) or (replay is not None and replay.has_cost)
    starts, failures, rises = range(0, sources.draws, batch), np.zeros(len(labels) + 1, np.int64), []
    for counts, of_the_objective in _in_threads(run, starts) if replay is None else map(run, starts):
        failures += counts
        rises += [of_the_objective] * has_values
    objective = None
    if replay is not None and has_values:
        objective = _with_replies(np.concatenate(rises), standing, model.maximize)
    elif has_values:
        rise, worst = np.concatenate(rises), standing.objective + model.sense * float(standing.margin[-1])
        beyond = int((rise > standing.room[-1]).sum())
        values, within = standing.objective + model.sense * rise, 1 - beyond / sources.draws
        objective = ObjectiveDistribution.of(values, worst, within, model.maximize)
        failures[-1] = failures[-1] if len(tested) else beyond
    *by_row, overall = estimates(sources.draws - failures, sources.draws, confidence)
    named = {labels[k]: by_row[k] for k in np.argsort(-failures[:-1], kind="stable")}
    return Simulation(
        overall.protection, overall.low, overall.high, sources.draws, confidence, named, objective
    )


def _with_replies(rise: Floats, standing: Standing, maximize: bool) -> ObjectiveDistribution | None:
    """A draw without a reply has no value, and is not within the worst case."""
    sense, worst = -1.0 if maximize else 1.0, standing.worst_case
    values = standing.objective + sense * rise[rise < np.inf]
    if worst is None or not len(values):
        return None
    within = (sense * (values - worst) <= 1e-6 * np.abs(values)).sum() / len(rise)
    return ObjectiveDistribution.of(values, worst, float(within), maximize)


def _in_threads(work: Callable[[int], _T], starts: range) -> Iterator[_T]:
    threads = min(os.cpu_count() or 1, _MOST_THREADS, len(starts))
    with ThreadPoolExecutor(threads) as pool:
        # A few batches at a time, which bounds the memory and lets Ctrl-C through.
        for k in range(0, len(starts), 4 * threads):
            yield from pool.map(work, starts[k : k + 4 * threads])


def estimates(held: Ints, draws: int, confidence: float) -> list[Estimate]:
    from scipy.special import betaincinv

    tail = (1 - probability("confidence", confidence)) / 2
    low = np.where(held > 0, betaincinv(np.maximum(held, 1), draws - held + 1, tail), 0.0)
    high = np.where(held < draws, betaincinv(held + 1, np.maximum(draws - held, 1), 1 - tail), 1.0)
    return list(map(Estimate, (held / draws).tolist(), low.tolist(), high.tolist()))
