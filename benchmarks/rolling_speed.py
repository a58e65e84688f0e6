"""What a period of a replay costs, in solves of the nominal LP from cold. Times are CPU times, on HiGHS."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy.sparse

import mb_lazy as mb
from mb_lazy.core.arrays import Floats

from .harness import Row, options, report

PERIODS, PLANNED = 120, 100  # the first 20 get no plan
BANDS = mb.Bands.budget(0.1, 1)
Case = tuple[str, Any, mb.RobustModel, Floats]


def transport(rng: np.random.Generator, plants: int, customers: int, uncertain: str) -> Case:
    demand, cost = rng.uniform(50, 150, customers), rng.uniform(1, 10, plants * customers)
    served = scipy.sparse.kron(np.ones((1, plants)), scipy.sparse.eye(customers))
    made = scipy.sparse.kron(scipy.sparse.eye(plants), np.ones((1, customers)))
    limits = np.append(-demand, np.full(plants, 1.5 * demand.sum() / plants))
    built = mb.builders.from_matrices(cost, scipy.sparse.vstack([-served, made]), limits, solver="highs")
    robust = mb.attach(built.model)
    if uncertain == "demand":
        robust.protect_against("demand", BANDS, rhs=list(range(customers)))
    else:
        robust.protect_objective(BANDS)
    return (
        f"transport {plants} by {customers}, {uncertain}",
        built.model,
        robust,
        -demand if uncertain == "demand" else cost,
    )


def packing(rng: np.random.Generator, rows: int, columns: int) -> Case:
    """One row's coefficients are observed."""
    matrix = rng.uniform(1, 10, (rows, columns)) * (rng.random((rows, columns)) < 0.1)
    matrix[0] = rng.uniform(1, 10, columns)
    limits = matrix.sum(axis=1) * np.append(0.2, np.full(rows - 1, 0.3))
    built = mb.builders.from_matrices(
        rng.uniform(1, 10, columns), matrix, limits, upper=1, maximize=True, solver="highs"
    )
    return (
        f"packing {rows} by {columns}, coefficients",
        built.model,
        mb.attach(built.model).protect(0, BANDS),
        matrix[0],
    )


def stock(rng: np.random.Generator, weeks: int) -> Case:
    """Production sees last week's demand, and the stock this week's too."""
    demand, eye = rng.uniform(50, 150, weeks), scipy.sparse.eye(weeks)
    matrix = scipy.sparse.hstack([eye, scipy.sparse.eye(weeks, k=-1) - eye])
    names = [f"{name}[{week}]" for name in ("make", "stock") for week in range(weeks)]
    cost = np.append(rng.uniform(4, 6, weeks), np.full(weeks, 0.4))
    built = mb.builders.from_matrices(cost, matrix, demand, sense="==", names=names, solver="highs")
    robust = mb.attach(built.model).protect_against("demand", BANDS, rhs=list(range(weeks)))
    robust.adapt("make*", on={"demand": mb.past(memory=1)}).adapt("stock*", on={"demand": mb.past(0)})
    return f"stock over {weeks} weeks, demand and rules", built.model, robust, demand


def cases(rng: np.random.Generator, is_quick: bool) -> Iterator[Case]:
    yield transport(rng, 3, 8, "demand")
    yield transport(rng, 10, 50, "demand")
    yield transport(rng, 10, 50, "costs")
    if not is_quick:
        yield transport(rng, 30, 200, "demand")
        yield packing(rng, 200, 400)
        yield stock(rng, 12)


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    started = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - started) / repeats


def measure(case: Case, rng: np.random.Generator) -> Row:
    name, model, robust, nominal = case
    walk = np.cumsum(rng.normal(0, 0.005, (PERIODS, len(nominal))), axis=0)
    history = nominal * (1 + walk + rng.normal(0, 0.03, walk.shape))
    bare, ours = seconds(lambda: (model.clearSolver(), model.run()), 10), seconds(robust.nominal, 10)
    period = seconds(lambda: robust.rolling(history, 0.9, progress=False)) / PLANNED
    return {
        "model": name,
        "period_ms": 1000 * period,
        "to_nominal": period / ours,
        "to_bare_solver": period / bare,
    }


def main() -> None:
    chosen = options(__doc__)
    rng = np.random.default_rng(chosen.seed)
    report([measure(case, rng) for case in cases(rng, chosen.quick)], chosen.out, "rolling_speed")


if __name__ == "__main__":
    main()
