"""The price of `calibrate` on correlated weights whose tails differ by column, beside the best budget in hindsight.

A continuous knapsack of 40 items, with one row or with eight that share items. `calibrate` sees 4,000 observations.
The budget sees the 100,000 that both are measured on, and has exactly the protection asked for.
"""

import statistics
from functools import partial

import numpy as np
from scipy.special import ndtr

import mb_lazy as mb
from mb_lazy.core.arrays import Floats

from .harness import Row, options, progress, report
from .hindsight import cost_at

ITEMS, OBSERVED, UNSEEN = 40, 4_000, 100_000
GAMMAS = (1, 2, 3, 4, 6, 8, 11, 15, 20, 40)


def noise(rng: np.random.Generator, count: int) -> Floats:
    """Three common factors; normal, log-normal, uniform and Student's t columns in turn, all of variance 1."""
    loading, factor = rng.uniform(0, 0.8, ITEMS), rng.integers(3, size=ITEMS)
    common, own = rng.standard_normal((count, 3))[:, factor], rng.standard_normal((count, ITEMS))
    values = loading * common + np.sqrt(1 - loading**2) * own
    values[:, 1::4] = (np.exp(0.8 * values[:, 1::4] - 0.32) - 1) / np.sqrt(np.exp(0.64) - 1)
    values[:, 2::4] = (ndtr(values[:, 2::4]) - 0.5) * np.sqrt(12)
    values[:, 3::4] /= np.sqrt(rng.chisquare(3, (count, ITEMS // 4)))
    return values


def measure(height: int, level: float, seed: int) -> Row:
    rng = np.random.default_rng(seed)
    weights, uses = rng.uniform(5, 15, ITEMS), rng.random((height, ITEMS)) < 0.35
    uses[rng.integers(height, size=ITEMS), np.arange(ITEMS)] = True
    profits, room = weights * rng.uniform(0.8, 1.25, ITEMS), 0.4 * uses @ weights
    data = weights * (1 + rng.uniform(0.05, 0.25, ITEMS) * noise(rng, OBSERVED + UNSEEN))
    past, future = data[:OBSERVED], data[OBSERVED:]
    built = mb.builders.from_matrices(profits, uses * weights, room, upper=1, maximize=True, solver="highs")
    robust = mb.attach(built.model)
    nominal, spread = robust.optimize().objective or np.nan, future.std(axis=0)

    def judged(result: mb.Result) -> tuple[float, float]:
        x = np.array(list(result.solution.values()))
        return 1 - profits @ x / nominal, float((future @ (uses * x).T <= room + 1e-6).all(axis=1).mean())

    def budget(gamma: float, size: float) -> tuple[float, float]:
        return judged(
            robust.protect("*", mb.Bands.budget(size, gamma), scale=spread, exact="zero").optimize()
        )

    found = robust.protect("*", mb.Bands.budget(0.1, 1)).calibrate(past, level, seed=seed, progress=False)
    price, achieved = judged(found.result)
    best = min(cost_at(level, partial(budget, gamma), 24 / gamma**0.5, steps=7) for gamma in GAMMAS)
    row: Row = {"rows": height, "asked": level, "achieved": achieved, "price": price, "budget": best}
    return row | {"ratio": price / best, "solves": found.solves}


def main() -> None:
    chosen = options(__doc__, models=20)
    seeds = range(chosen.seed, chosen.seed + (1 if chosen.quick else chosen.models))
    cases = [(height, level) for height in (1, 8) for level in (0.9, 0.95)]
    runs = [[measure(*case, seed) for seed in progress(seeds)] for case in cases]
    report([row for rows in runs for row in rows], chosen.out, "mixed_tails_runs", show=False)
    means = [
        {name: statistics.fmean(row[name] for row in rows) for name in list(rows[0])[:-1]}
        | {
            "worst_ratio": max(row["ratio"] for row in rows),
            "over_1.1": sum(row["ratio"] > 1.1 for row in rows),
            "most_solves": max(row["solves"] for row in rows),
        }
        for rows in runs
    ]
    report(means, chosen.out, "mixed_tails")


if __name__ == "__main__":
    main()
