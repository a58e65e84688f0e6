"""auto beside the paper's RLP, on models of random structure.

--models is "held-out" or "tuning" for those kinds of block, or "public" for Netlib and MIPLIB 3 at 10 and 30%.
"""

import signal
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import gurobipy as gp
import matplotlib.pyplot as plt
import numpy as np

import mb_lazy as mb

from .blocks import HELD_OUT, TUNING, between
from .harness import Row, options, report, require_agreement
from .instances import read_highs
from .random_models import Protect, Recipe, silent_env

SHIFT = 0.1  # seconds
METHODS = ("auto", "compact")
_SEEDS = 3  # for an integer model
_LEAST, _AIM_IF_INTEGER, _AIMS_IF_LP = 0.1, 0.3, (0.15, 1.5)  # seconds that `compact` should take
_GROWTH, _MOST_COLUMNS = 1.6, 30_000
_PUBLIC = {
    "netlib": "25fv47 agg3 bnl1 boeing1 czprob e226 fit1d israel maros pilot4 scfxm3 stocfor2",
    "miplib3": "bell5 dcmulti gt2 lseu p0033 vpm2",  # their RLP fits gurobipy's own licence
}


class Case(NamedTuple):
    """`prepare` builds the nominal model, which is not timed. It returns that, and what protects it."""

    name: str
    solver: str
    is_integer: bool
    prepare: Callable[[], tuple[Any, Protect]]


def run(case: Case, method: str, seed: int, limit: float) -> tuple[float, mb.Result | None]:
    """Processor time on one thread. The solvers' own limits go by the clock, so a run is ended by Ctrl-C."""
    model, protect = case.prepare()
    if case.solver == "gurobi":
        model.Params.Threads, model.Params.Seed = 1, seed
    else:
        model.setOptionValue("threads", 1)
        model.setOptionValue("random_seed", seed)
    signal.signal(signal.SIGPROF, lambda *_: signal.raise_signal(signal.SIGINT))
    started = time.process_time()
    with mb.attach(model) as robust:
        protect(robust)
        signal.setitimer(signal.ITIMER_PROF, limit)
        try:
            result = robust.optimize(method)
        except KeyboardInterrupt:
            return limit, None
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
    if result.status == mb.Status.interrupted:
        return limit, None
    return min(time.process_time() - started, limit), result


def case_of(recipe: Recipe, columns: int, solver: str) -> Case:
    name = f"{recipe}, {columns} columns"
    return Case(name, solver, recipe.variables != "continuous", partial(recipe.build, columns, solver))


def sized(recipe: Recipe, solver: str) -> tuple[int, str]:
    """Grow the model until `compact` needs a while, with a solver seed that is not timed later.

    A model that is still trivial when it outgrows gurobipy's own licence goes to HiGHS.
    """
    columns, seconds, aim = 20, 0.0, _AIM_IF_INTEGER  # a MIP's time often leaps far past its aim
    if recipe.variables == "continuous":
        columns, aim = 200, between(np.random.default_rng(recipe.seed), *_AIMS_IF_LP)
    while seconds < aim and (larger := round(_GROWTH * columns)) < _MOST_COLUMNS:
        try:
            seconds, _ = run(case_of(recipe, larger, solver), "compact", 1000, aim)
        except mb.LicenceError:
            return (columns, solver) if seconds >= _LEAST else sized(recipe, "highs")
        columns = larger
    return columns, solver


def generated(kinds: Any, first: int, count: int) -> Iterator[Case]:
    """An LP that fits gurobipy's own licence is over too soon to be timed, so all LPs run on HiGHS."""
    for is_integer in (False, True):
        for seed in range(first, first + count):
            recipe = Recipe.draw(seed, kinds, is_integer)
            yield case_of(recipe, *sized(recipe, "gurobi" if is_integer and seed % 3 else "highs"))


def public(data: Path) -> Iterator[Case]:
    """Every coefficient of an inequality is uncertain, unless it is +1 or -1."""

    def prepare(path: Path, solver: str, deviation: float) -> tuple[Any, Protect]:
        model = gp.read(str(path), silent_env()) if solver == "gurobi" else read_highs(path)
        bands = mb.Bands([(-deviation, deviation), (-deviation / 2, deviation / 2)], upper=[1, 2])
        return model, lambda robust: robust.protect("*", bands, exact="unit")

    for (folder, names), solver in zip(_PUBLIC.items(), ("highs", "gurobi"), strict=True):
        for position, name in enumerate(names.split()):
            path, deviation = next((data / folder).glob(f"{name}.mps*")), (0.1, 0.3)[position % 2]
            yield Case(
                f"{name} {deviation:.0%}",
                solver,
                solver == "gurobi",
                partial(prepare, path, solver, deviation),
            )


def measure(case: Case, limit: float) -> Row:
    """The median over the seeds. Two runs at the limit settle that, so the third is spared."""
    times: dict[str, list[float]] = {method: [] for method in METHODS}
    results = []
    for seed in range(_SEEDS if case.is_integer else 1):
        for method in METHODS:
            if times[method].count(limit) <= _SEEDS // 2:
                seconds, result = run(case, method, seed, limit)
                times[method].append(seconds)
                results += [result] if result is not None else []
    require_agreement(case.name, results, 2e-4 if case.is_integer else 1e-5)
    auto, compact = (statistics.median(times[method]) for method in METHODS)
    return {
        "model": case.name,
        "group": f"Integer, {'Gurobi' if case.solver == 'gurobi' else 'HiGHS'}" if case.is_integer else "LP",
        "status": results[0].status.value if results else "open",
        "auto": auto,
        "compact": compact,
        "faster": (compact + SHIFT) / (auto + SHIFT),
    }


def summarise(rows: list[Row], limit: float) -> None:
    for group in sorted({"Integer", *(row["group"] for row in rows)}):
        part = [row for row in rows if row["group"].startswith(group)]
        ratios, worst = [row["faster"] for row in part], min(part, key=lambda row: row["faster"])
        stopped = ", ".join(f"{method} {sum(row[method] == limit for row in part)}" for method in METHODS)
        print(
            f"{group}: {len(part)} models; auto is {statistics.geometric_mean(ratios):.2f}x faster, at best "
            f"{max(ratios):.2f}x, at worst {worst['faster']:.2f}x on {worst['model']}; at the limit: {stopped}"
        )


def draw(rows: list[Row], limit: float, path: Path) -> None:
    """A dot for each model."""
    groups = sorted({row["group"] for row in rows})
    figure, axes = plt.subplots(figsize=(8, 3.2), layout="constrained")
    for place, group in enumerate(groups):
        part = sorted((row for row in rows if row["group"] == group), key=lambda row: row["faster"])
        ratios = [row["faster"] for row in part]
        fills = ["white" if limit in (row["auto"], row["compact"]) else "C0" for row in part]
        heights = place + 0.12 * (np.arange(len(part)) % 5 - 2)
        axes.scatter(ratios, heights, c=fills, edgecolors="C0", zorder=3)
        axes.vlines(statistics.geometric_mean(ratios), place - 0.4, place + 0.4, "C1", linewidth=2.5)
    axes.axvline(1, color="black", linewidth=1)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}x")
    axes.set_yticks(range(len(groups)), groups)
    axes.set(xlabel=f"time of compact over time of auto, with {SHIFT} s added to both; auto wins right of 1x")
    axes.grid(axis="x", alpha=0.3)
    figure.savefig(path, dpi=100)
    plt.close(figure)


def main() -> None:
    chosen = options(__doc__, models="held-out", data=Path(), count=20, time_limit=4.0)
    if chosen.models == "public":
        cases = public(chosen.data)
    else:
        kinds = {"held-out": HELD_OUT, "tuning": TUNING}[chosen.models]
        cases = generated(kinds, chosen.seed, 2 if chosen.quick else chosen.count)
    rows = []
    for case in cases:
        rows.append(row := measure(case, chosen.time_limit))
        print(
            f"{row['auto']:5.2f} s against {row['compact']:5.2f} s  {row['group']:16} {case.name}", flush=True
        )
        report(rows, chosen.out, f"unseen_{chosen.models}", show=False)
    summarise(rows, chosen.time_limit)
    draw(rows, chosen.time_limit, chosen.out / f"unseen_{chosen.models}.png")


if __name__ == "__main__":
    main()
