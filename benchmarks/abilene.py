"""Size Abilene's links with `calibrate`, beside the best budget chosen in hindsight.

Demands follow their OSPF paths. Capacity is continuous and costs the link's OSPF weight per Mbit/s. Both weeks are
shuffled and halved; then week 1 is used to size for week 2. Budget and protection are worked out here, in numpy.
"""

import statistics
import warnings
from itertools import pairwise
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import mb_lazy as mb
from examples.datasets import abilene_links, abilene_traffic
from mb_lazy.core.arrays import Floats

from .harness import Row, options, progress, report

LEVELS = (0.8, 0.9, 0.95)


class Backbone:
    """Traffic has a row for each five minutes and a column for each demand."""

    def __init__(self, folder: Path) -> None:
        self.links, weeks = abilene_links(folder), [abilene_traffic(folder, week) for week in (1, 2)]
        self.pairs, self.weeks = list(weeks[0]), [np.array(list(week.values())).T for week in weeks]
        self.prices, paths = np.array(list(self.links.values())), self._network(self.weeks[0]).paths.values()
        self.uses = np.array(
            [[link in pairwise(own[0]) for own in paths] for link in self.links], dtype=float
        )

    def _network(self, past: Floats) -> Any:
        demands: Any = dict(zip(self.pairs, past.mean(axis=0), strict=True))
        return mb.builders.network_design(
            {**self.links}, demands, 1.0, paths=1, integer=False, solver="highs"
        )

    def measure(self, past: Floats, future: Floats, level: float, **choices: Any) -> Row:
        """Costs are multiples of the cost of the past's mean traffic."""
        net = self._network(past)
        robust = mb.attach(net.model).protect(
            net.rows, mb.Bands.budget(0.1, 1), variables=net.flows, groups=net.flows
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", mb.ModelWarning)  # the column "drift" has it
            found = robust.calibrate(
                dict(zip(net.flows, past.T, strict=True)), level, progress=False, **choices
            )
        capacity = np.array(list(found.result.solution.values())[: len(self.links)])
        achieved = float((future @ self.uses.T <= capacity).all(axis=1).mean())
        cost = float(self.prices @ capacity / (self.prices @ self.uses @ past.mean(axis=0)))
        budget = self.best_budget(past, future, achieved)
        row: Row = {
            "asked": level,
            "achieved": achieved,
            "cost": cost,
            "budget": budget,
            "ratio": cost / budget,
        }
        return row | {"solves": found.solves, "drift": found.drift is not None}

    def best_budget(self, past: Floats, future: Floats, protection: float) -> float:
        """Deviations of a factor times each demand's standard deviation, with factor and gamma best for `future`."""
        usual, falling = self.uses @ past.mean(axis=0), -np.sort(-self.uses * past.std(axis=0), axis=1)
        rises, costs = future @ self.uses.T - usual, []
        for gamma in np.arange(1, self.uses.sum(axis=1).max() + 0.1, 0.25):
            margins = falling @ np.clip(gamma - np.arange(falling.shape[1]), 0, 1)
            factor = np.sort((rises / margins).max(axis=1))[round(protection * len(future)) - 1]
            costs.append(1 + factor * (self.prices @ margins) / (self.prices @ usual))
        return float(min(costs))


def summary(rows: list[Row]) -> Row:
    means = {
        name: statistics.fmean(row[name] for row in rows) for name in ("achieved", "cost", "budget", "ratio")
    }
    return (
        {"asked": rows[0]["asked"]}
        | means
        | {
            "worst_ratio": max(row["ratio"] for row in rows),
            "least_achieved": min(row["achieved"] for row in rows),
            "most_solves": max(row["solves"] for row in rows),
            "drift_warnings": sum(row["drift"] for row in rows),
        }
    )


def draw(backbone: Backbone, studies: dict[str, tuple[Floats, Floats, list[Row]]], path: Path) -> None:
    figure, panels = plt.subplots(1, 2, figsize=(9, 3.9), layout="constrained", sharey=True)
    shares = np.linspace(0.55, 0.975, 60)
    for axes, (title, (past, future, rows)) in zip(panels, studies.items(), strict=True):
        curve = [backbone.best_budget(past, future, share) for share in shares]
        axes.plot(curve, 100 * shares, color="#d9730d", label="best single budget, in hindsight")
        for level, marker in zip(LEVELS, "o^s", strict=True):
            points = [(row["cost"], 100 * row["achieved"]) for row in rows if row["asked"] == level]
            style: Any = {"marker": marker, "s": 22, "color": "#1f6fb4", "alpha": 0.7}
            axes.scatter(*zip(*points, strict=True), label=f"calibrate, asked for {level:.0%}", **style)
        axes.set(title=title, xlabel="cost (1 = capacity for the mean traffic)")
        axes.grid(alpha=0.3)
    panels[0].set(ylabel="% of unseen five-minute periods\nin which no link is overloaded")
    panels[0].legend(frameon=False, loc="lower right", fontsize=9)
    figure.supxlabel("Higher and further left is better.", fontsize=9)
    figure.savefig(path, dpi=100)


def main() -> None:
    chosen = options(__doc__, needs_data=True, splits=20)
    backbone, halves = Backbone(chosen.data / "abilene"), []
    for seed in progress(range(chosen.seed, chosen.seed + (1 if chosen.quick else chosen.splits))):
        past, future = np.split(np.random.default_rng(seed).permutation(np.vstack(backbone.weeks)), 2)
        halves += [backbone.measure(past, future, level, seed=seed) for level in LEVELS]
    report(halves, chosen.out, "abilene_halves", show=False)
    print("Random halves, means over the splits:")
    report(
        [summary([row for row in halves if row["asked"] == level]) for level in LEVELS], chosen.out, "abilene"
    )

    first, second = backbone.weeks
    weeks = [
        {"split": split} | backbone.measure(first, second, level, split=split, seed=chosen.seed)
        for split in ("random", "time")
        for level in LEVELS
    ]
    print("Week 1 to week 2:")
    report(weeks, chosen.out, "abilene_weeks")
    studies = {
        "Sized on a random half, tested on the other": (past, future, halves),
        "Sized on week 1, tested on week 2": (first, second, weeks[: len(LEVELS)]),
    }
    draw(backbone, studies, chosen.out / "abilene.png")


if __name__ == "__main__":
    main()
