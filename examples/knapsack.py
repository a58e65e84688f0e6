"""A multidimensional knapsack with uncertain weights: what each level of protection costs."""

from pathlib import Path

import numpy as np
import scipy.stats
from matplotlib.figure import Figure

import mb_lazy as mb

from .running import run


def example(data: Path | None, figure: Figure) -> None:
    if data:
        profits, weights, capacities = mb.builders.read_knapsacks(data)[-1]
    else:
        rng = np.random.default_rng(0)
        weights = rng.uniform(10, 100, (4, 40))
        profits, capacities = weights.mean(axis=0) + rng.uniform(0, 50, 40), weights.sum(axis=1) / 2
    built, noise = mb.builders.knapsack(profits, weights, capacities), scipy.stats.norm(0, 0.05)
    bands = mb.Bands.from_distribution(noise, len(profits), coverage=0.5)
    robust = mb.attach(built.model).protect(built.rows, bands)
    sweep = robust.sweep(
        noise,
        [0.05, 0.1, 0.15, 0.2, 0.3, 0.5],
        budgets=[0.5, 1, 2, 3, 5],
        draws=5000,
        time_limit=3,
        progress=True,
    )
    print(sweep)
    left, right = figure.subplots(1, 2)
    mb.plot.bands(bands, noise, ax=left)
    mb.plot.sweep(sweep, ax=right)


if __name__ == "__main__":
    run(example, __doc__, "knapsack.png", "an OR-Library mknap file, whose last problem is used")
