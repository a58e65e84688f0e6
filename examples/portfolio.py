"""Pick at most five assets from the first two thirds of a history of returns, and hold them through the rest."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import mb_lazy as mb

from .running import run


def example(data: Path | None, figure: Figure) -> None:
    if data:
        observed = mb.read_history(data)
        names, returns = observed.names, observed.values
    else:
        rng, names = np.random.default_rng(0), tuple(f"asset{k}" for k in range(20))
        returns = (
            4e-4
            + rng.normal(0, 0.006, (900, 1))
            + rng.standard_t(5, (900, 20)) * np.geomspace(0.005, 0.03, 20)
        )
    past, future = np.split(100 * returns, [2 * len(returns) // 3])
    history, means = dict(zip(names, past.T, strict=True)), dict(zip(names, past.mean(axis=0), strict=True))

    built = mb.builders.portfolio(means, max_assets=5, max_weight=0.4)
    robust = mb.attach(built.model)
    picks = {"nominal": robust.optimize()}
    robust.protect(built.rows, mb.Bands.from_samples(history, nominal=means, coverage=0.8))
    picks["robust"] = robust.optimize(time_limit=30)

    left, right = figure.subplots(1, 2)
    for shift, (name, pick) in zip((-0.2, 0.2), picks.items(), strict=True):
        weights = np.array([pick.solution[asset] for asset in names])
        daily = future @ weights
        print(
            f"{name}: floor {pick.objective:.2f}% a day; later mean {daily.mean():.2f}%, worst day {daily.min():.2f}%"
        )
        left.bar(np.arange(len(names)) + shift, weights, 0.4, label=name)
        right.hist(daily, np.linspace(-8, 8, 65), alpha=0.6, label=name)
    left.set_xticks(range(len(names)), names, rotation=90, parse_math=False)
    left.set_ylabel("weight")
    right.set(xlabel="daily return after the fit, %", ylabel="days")
    right.legend(frameon=False)


if __name__ == "__main__":
    run(example, __doc__, "portfolio.png", "a CSV file of daily returns, a column for each asset")
