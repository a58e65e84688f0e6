"""Named data: an inventory model beside RSOME, the cost of tracing and of sparse rules, and protecting row by row."""

import sys
import tracemalloc
from collections.abc import Callable
from functools import partial

import gurobipy as gp
import numpy as np
import scipy.sparse
from rsome import lpg_solver, ro

import mb_lazy as mb
from mb_lazy.core.arrays import Floats

from .harness import Row, options, report, side_by_side, timed

# The model of Ben-Tal, Goryashko, Guslitzer and Nemirovski (Mathematical Programming 99, 2004).
YEAR = 24  # periods


def season(periods: int) -> Floats:
    return 1 + 0.5 * np.sin(2 * np.pi * np.arange(periods) / YEAR)


def production(demand: Floats, env: gp.Env) -> gp.Model:
    model, periods = gp.Model(env=env), len(demand)
    cost = np.outer([1, 1.5, 2], season(periods))
    make = model.addVars(3, periods, ub=567, obj=cost.ravel().tolist(), name="make")
    stock = model.addVars(periods, lb=500, ub=2000, name="stock")
    model.addConstrs(make.sum(i, "*") <= 13600 * periods / YEAR for i in range(3))
    model.addConstrs(stock.get(t - 1, 500) + make.sum("*", t) - demand[t] == stock[t] for t in range(periods))
    return model


def by_mb_lazy(env: gp.Env, periods: int = YEAR) -> float:
    robust = mb.trace(production, 1000 * season(periods), env)
    robust.protect_against("demand", mb.Bands.budget(0.2, periods))
    robust.adapt("stock*").adapt("make*", on={"demand": mb.past()})
    return robust.optimize(solver="highs").objective or 0.0


def by_rsome(periods: int = YEAR) -> float:
    model, cost, usual = ro.Model(), np.outer([1, 1.5, 2], season(periods)), 1000 * season(periods)
    demand, make, stock = model.rvar(periods), model.ldr((3, periods)), 500
    for t in range(1, periods):
        make[:, t].adapt(demand[:t])
    model.minmax((cost * make).sum(), (demand >= 0.8 * usual, demand <= 1.2 * usual))
    model.st(make >= 0, make <= 567, make.sum(axis=1) <= 13600 * periods / YEAR)
    for t in range(periods):
        stock = stock + make[:, t].sum() - demand[t]
        model.st(stock >= 500, stock <= 2000)
    model.solve(lpg_solver, display=False)
    return float(model.get())


def compare(name: str, runs: dict[str, Callable[[], float]], repeats: int) -> Row:
    (first, (slow, a)), (second, (fast, b)) = side_by_side(
        {label: partial(timed, run) for label, run in runs.items()}, repeats, 10.0
    ).items()
    if not np.isclose(a, b, rtol=1e-6):
        sys.exit(f"{name}: the answers differ: {a} and {b}")
    return {"study": name, "ratio": slow / fast, "of": f"{first} {slow:.3f} s / {second} {fast:.3f} s"}


def shops(count: int, builds: list[int]) -> mb.RobustModel:
    """Each shop is served after its own demand is known, from one pool."""

    def build(demand: Floats) -> object:
        builds.append(1)
        matrix = scipy.sparse.block_array(
            [[scipy.sparse.eye_array(count), None], [-np.ones((1, count)), [[1]]]]
        )
        cost, sense = np.append(np.zeros(count), 1), ["=="] * count + [">="]
        return mb.builders.from_matrices(cost, matrix, np.append(demand, 0), sense=sense, solver="highs")

    robust = mb.trace(build, np.random.default_rng(0).uniform(10, 90, count))
    return robust.protect_against("demand", mb.Bands.budget(0.2, 30))


def sparse_rules(count: int) -> float:
    robust = shops(count, [])
    for j in range(count):
        robust.adapt(robust.built.x[j], on={"demand": j})
    return robust.optimize().objective or 0.0


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def protecting(solver: str, count: int, one_by_one: bool, solve: bool) -> tuple[float, float]:
    """The model is built outside the clock."""
    rng = np.random.default_rng(0)
    entries = rng.uniform(1, 9, 10 * count), (np.arange(count).repeat(10), rng.integers(200, size=10 * count))
    built = mb.builders.from_matrices(
        1, scipy.sparse.csr_array(entries), 100, upper=9, maximize=True, solver=solver
    )

    def work() -> float:
        robust, bands = mb.attach(built.model), mb.Bands.budget(0.1, 2)
        for rows in built.rows if one_by_one else [built.rows]:
            robust.protect(rows, bands)
        return (
            (robust.optimize(solver="highs").objective or 0.0)
            if solve
            else robust.check(np.full(200, 3)).max_violation
        )

    return timed(work)


def main() -> None:
    chosen = options(__doc__, periods=YEAR)
    count, repeats, builds = (1000, 1, []) if chosen.quick else (10_000, 7, [])
    with gp.Env(params={"OutputFlag": 0}) as env:
        tools = {
            "RSOME": partial(by_rsome, chosen.periods),
            "mb_lazy": partial(by_mb_lazy, env, chosen.periods),
        }
        rows = [compare(f"production, {chosen.periods} periods", tools, repeats)]
    shops(count, builds)
    rows.append({"study": "tracing", "ratio": float(len(builds)), "of": f"builds for {count:,} entries"})
    sizes = {f"{size:,}": partial(sparse_rules, size) for size in (count, count // 4)}
    (large, _), (small, _) = side_by_side(
        {k: partial(timed, run) for k, run in sizes.items()}, 3, 10.0
    ).values()
    rows.append(
        {"study": "sparse rules, time", "ratio": large / small, "of": f"{large:.2f} s for 4x the entries"}
    )
    large, small = map(peak_bytes, sizes.values())
    rows.append(
        {
            "study": "sparse rules, memory",
            "ratio": large / small,
            "of": f"{large / 1e6:.0f} MB for 4x the entries",
        }
    )
    for solver in ("gurobi", "highs"):
        for solve in (False, True):
            runs = {
                name: partial(protecting, solver, count // 2, name == "each", solve)
                for name in ("each", "all")
            }
            (each, a), (together, b) = side_by_side(runs, repeats).values()
            if not np.isclose(a, b):
                sys.exit(f"Row by row gives {a}, and one call {b}")
            study = f"row by row on {solver}, then {'optimize' if solve else 'check'}"
            rows.append({"study": study, "ratio": each / together, "of": f"{each:.3f} s / {together:.3f} s"})
    report(rows, chosen.out, "named_data")


if __name__ == "__main__":
    main()
