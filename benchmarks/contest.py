"""What the studies `integer` and `long_rows` share: cases, three seeds for each method, and profiles."""

import statistics
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np

import mb_lazy as mb

from .harness import Row, mean_ratio, progress, report, require_agreement, timed

SHIFT = 0.050  # seconds
HALVES = ("tuning", "held out")
_TITLES = dict(zip(HALVES, ("models used in tuning", "other models of the same kinds"), strict=True))
_SEEDS = 3


class Case(NamedTuple):
    """`prepare` builds the nominal model, which is not timed. It returns that, and what protects it."""

    name: str
    solver: str
    prepare: Callable[[], tuple[Any, Callable[[mb.RobustModel], object]]]


def three_bands(deviation: float, items: float, many: bool) -> mb.Bands:
    """The whole deviation, half and a fifth of it, on 10, 20 and 30% of `items`; or on a third as many."""
    counts = np.ceil(np.array([0.1, 0.2, 0.3]) * items / (1 if many else 3))
    return mb.Bands(deviation * np.array([1, 0.5, 0.2]), upper=counts)


def uncertain_costs(model: Any, bands: mb.Bands) -> Callable[[mb.RobustModel], object]:
    """Each cost has a scale of its own, from 10 to 100% of it."""
    cost = np.array(model.getLp().col_cost_ if hasattr(model, "getLp") else model.getAttr("Obj"))
    scale = np.abs(cost) * np.random.default_rng(0).uniform(0.1, 1, len(cost))
    return lambda robust: robust.protect_objective(bands, scale=scale)


def run(case: Case, method: str, seed: int, limit: float) -> tuple[float, mb.Result]:
    """On one thread. A run that is stopped counts at the limit."""
    model, protect = case.prepare()
    if case.solver == "gurobi":
        model.Params.Threads, model.Params.Seed = 1, seed
    else:
        model.setOptionValue("threads", 1)
        model.setOptionValue("random_seed", seed)

    def work() -> mb.Result:
        with mb.attach(model) as robust:
            protect(robust)
            return robust.optimize(method, time_limit=limit)

    seconds, result = timed(work)
    return limit if result.status == mb.Status.time_limit else min(seconds, limit), result


def measure(case: Case, methods: list[str], first_seed: int, limit: float, tolerance: float) -> Row:
    """The median over the seeds. Two runs at the limit settle that, so the third is spared."""
    times: dict[str, list[float]] = {method: [] for method in methods}
    results = []
    for seed in range(first_seed, first_seed + _SEEDS):
        for method in methods:
            if times[method].count(limit) <= _SEEDS // 2:
                seconds, result = run(case, method, seed, limit)
                times[method].append(seconds)
                results.append(result)
    require_agreement(case.name, results, tolerance)
    return {method: statistics.median(seconds) for method, seconds in times.items()}


def hold(study: str, cases: list[Case], methods: list[str], chosen: Namespace, tolerance: float) -> None:
    """Cases alternate between the halves. `methods` starts with auto."""
    rows, limit = [], chosen.time_limit
    for position, case in enumerate(progress(cases[:2] if chosen.quick else cases)):
        if chosen.half in ("both", half := HALVES[position % 2]):
            row = measure(case, methods, chosen.seed, limit, tolerance)
            behind = (row["auto"] + SHIFT) / (min(row[method] for method in methods[1:]) + SHIFT)
            rows.append({"model": case.name, "solver": case.solver, "half": half} | row | {"behind": behind})
    report(rows, chosen.out, study)
    groups = {half: part for half in HALVES if (part := [row for row in rows if row["half"] == half])}
    for label, part in (groups | {"all": rows}).items():
        faster = ", ".join(f"{mean_ratio(part, m, 'auto', SHIFT):.1f}x than {m}" for m in methods[1:])
        solved = ", ".join(f"{m} {sum(row[m] < limit for row in part)}" for m in methods)
        worst = max(part, key=lambda row: row["behind"])
        print(
            f"{label}: {len(part)} models; auto is faster by {faster}; solved: {solved}; at worst "
            f"{worst['behind']:.2f}x the best other method, on {worst['model']}"
        )
    plot_profiles(groups, methods, limit, chosen.out / f"{study}.png")


def plot_profiles(groups: dict[str, list[Row]], methods: list[str], limit: float, path: Path) -> None:
    """The share of models that each method solves within a factor of the fastest method's time."""
    figure, panels = plt.subplots(1, len(groups), figsize=(8, 3.2), layout="constrained", squeeze=False)
    factors = np.geomspace(1, limit / SHIFT, 400)
    for axes, (half, rows) in zip(panels[0], groups.items(), strict=True):
        times = np.array([[row[method] for method in methods] for row in rows])
        ratios = np.where(times < limit, (times + SHIFT) / (times.min(axis=1, keepdims=True) + SHIFT), np.inf)
        for method, own, style in zip(methods, ratios.T, ("-", "--", ":"), strict=False):
            axes.plot(factors, 100 * (own <= factors[:, None]).mean(axis=1), style, label=method)
        axes.set(
            title=_TITLES[half],
            xscale="log",
            xlabel="time allowed, in multiples of the fastest method's",
            ylim=(0, 102),
        )
        axes.grid(alpha=0.3)
    panels[0, 0].set_ylabel("models solved, %")
    panels[0, -1].legend(loc="lower right", frameon=False)
    figure.savefig(path, dpi=100)
    plt.close(figure)
