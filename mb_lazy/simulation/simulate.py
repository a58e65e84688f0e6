"""How often a solution stays feasible when the coefficients really vary: the paper's Protect%."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import scipy.sparse

from ..core.arguments import probability, whole_number
from ..core.arrays import Floats, Ints
from ..core.errors import InputError
from ..core.results import to_json
from ..formats.tables import Table, aligned, percent
from ..protecting.selection import Selection
from ..search.problem import Problem
from ..separation.separator import Separator
from ..solving.state import State
from .sources import Source, make_source

_NUMBERS_PER_BATCH = 500_000
_MOST_THREADS = 8


@dataclass(frozen=True)
class Estimate:
    """A share of the draws, with its Clopper-Pearson interval."""

    protection: float
    low: float
    high: float


@dataclass(frozen=True)
class Simulation(Estimate, Table):
    """The share of draws in which all protected rows hold; `rows` has each one's own, the weakest first."""

    draws: int
    confidence: float
    rows: dict[str, Estimate] = field(repr=False)

    def _table(self) -> tuple[list[str], list[list[Any]]]:
        return ["row", "protection", "low", "high"], [
            [n, e.protection, e.low, e.high] for n, e in self.rows.items()
        ]

    def to_json(self) -> str:
        return to_json(asdict(self))

    def __str__(self) -> str:
        text = (
            f"Feasible in {percent(self.protection)} of {self.draws:,} draws "
            f"({100 * self.confidence:g}% interval: {percent(self.low)} to {percent(self.high)})."
        )
        columns, rows = self._table()
        weakest = [[name, *map(percent, shares)] for name, *shares in rows[:10] if shares[0] < 1]
        return text + ("\n" + aligned(columns, weakest) if weakest else "")


@dataclass(frozen=True, eq=False)
class Simulator:
    """`problem` holds just the rows to test."""

    problem: Problem
    source: Source
    seed: int
    confidence: float

    def __post_init__(self) -> None:
        whole_number("seed", self.seed, 0)
        probability("confidence", self.confidence)

    def run(self, x: Floats) -> Simulation:
        model, rows, source = self.problem.model, self.problem.rows, self.source
        point = self.problem.point(x)
        room = rows.rhs - rows.nominal.times(point) + Separator(rows).excess(point).tolerance
        effects, draw = source.effects(point)
        tested, row_of_side = np.unique(rows.source, return_inverse=True)
        sides = scipy.sparse.csr_array(
            (np.ones(len(rows), np.int8), (row_of_side, np.arange(len(rows)))), (len(tested), len(rows))
        )
        batch = max(_NUMBERS_PER_BATCH // max(*effects.shape, 1), 1)

        def count_failures(start: int) -> Ints:
            # A stream per batch, so that the result does not depend on the number of threads.
            deviations = draw(
                start, min(batch, source.draws - start), np.random.default_rng([int(self.seed), start])
            )
            failed = sides @ (effects @ deviations > room[:, None]).astype(np.int8) > 0
            return np.append(failed.sum(axis=1), failed.any(axis=0).sum())

        failures = _sum_over(count_failures, range(0, source.draws, batch))
        *by_row, overall = _estimates(source.draws - failures, source.draws, self.confidence)
        named = {model.row_labels[tested[k]]: by_row[k] for k in np.argsort(-failures[:-1], kind="stable")}
        return Simulation(overall.protection, overall.low, overall.high, source.draws, self.confidence, named)


def make_simulator(
    state: State, source: Any, draws: int, truncate: bool, rows: Any, seed: int, confidence: float
) -> Simulator:
    problem = state.problem()
    tested = problem.protected
    if rows is not None:
        chosen, _ = Selection.of("row", "rows", rows, state.host).resolve(
            problem.model, state.host, strict=True
        )
        tested = tested & np.isin(np.arange(len(tested)), chosen)
    if not tested.any():
        raise InputError("There is no protected row to simulate. Protect one, or choose other rows.")
    problem = problem.only(tested)
    return Simulator(
        problem, make_source(problem, source, draws, truncate, state.names_by_position), seed, confidence
    )


def _sum_over(work: Callable[[int], Ints], starts: range) -> Ints:
    threads = min(os.cpu_count() or 1, _MOST_THREADS, len(starts))
    with ThreadPoolExecutor(threads) as pool:
        # A few batches at a time, which bounds the memory and lets Ctrl-C through.
        parts = (sum(pool.map(work, starts[k : k + 4 * threads])) for k in range(0, len(starts), 4 * threads))
        return np.asarray(sum(parts))


def _estimates(held: Ints, draws: int, confidence: float) -> list[Estimate]:
    from scipy.special import betaincinv

    tail = (1 - confidence) / 2
    low = np.where(held > 0, betaincinv(np.maximum(held, 1), draws - held + 1, tail), 0.0)
    high = np.where(held < draws, betaincinv(held + 1, np.maximum(draws - held, 1), 1 - tail), 1.0)
    return list(map(Estimate, (held / draws).tolist(), low.tolist(), high.tolist()))
