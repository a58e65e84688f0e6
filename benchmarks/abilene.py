"""Size Abilene's links on week 1 and test on week 2: cost against protection, for each way of sizing.

Demands follow their OSPF paths. Capacity is continuous and costs the link's OSPF weight per Mbit/s.
Every family runs over its whole range, and nothing is chosen by looking at week 2.
"""

from collections.abc import Iterator
from itertools import pairwise, product

import matplotlib.pyplot as plt
import numpy as np

import mb_lazy as mb
from examples.datasets import abilene_links, abilene_traffic
from mb_lazy.core.arrays import Floats

from .harness import Row, options, progress, report

LEVELS = (0.5, 0.8, 0.9, 0.95, 0.98, 0.99)


class Study:
    def __init__(
        self, links: dict[tuple[int, int], float], past: dict[tuple[int, int], Floats], seed: int
    ) -> None:
        self.history, self.seed = {f"{s},{t}": series for (s, t), series in past.items()}, seed
        self.means = {name: float(series.mean()) for name, series in self.history.items()}
        demands = dict(zip(past, self.means.values(), strict=True))
        self.net = mb.builders.network_design(
            {**links}, {**demands}, 1.0, paths=1, integer=False, solver="highs"
        )
        self.robust = mb.attach(self.net.model)
        self.uses = np.array(
            [[link in pairwise(paths[0]) for paths in self.net.paths.values()] for link in links]
        )

    def solved(self) -> Floats:
        return np.array(list(self.robust.optimize().solution.values())[: len(self.uses)])

    def fitted(self, coverage: float) -> list[tuple[mb.Bands, list[str]]]:
        """For each link, from the demands that cross it."""
        crossing = [[name for name, used in zip(self.history, row, strict=True) if used] for row in self.uses]
        return [
            (
                mb.Bands.from_samples(
                    {n: self.history[n] for n in names}, nominal=self.means, coverage=coverage, seed=self.seed
                ),
                names,
            )
            for names in crossing
        ]

    def multi_band(self, fits: list[tuple[mb.Bands, list[str]]], factor: float) -> Floats:
        for row, (bands, names) in zip(self.net.rows, fits, strict=True):
            self.robust.protect(
                row, bands.scaled(factor), groups={name: self.net.flows[name] for name in names}
            )
        return self.solved()

    def designs(self, steps: int) -> Iterator[tuple[str, float, Floats]]:
        """The family, its setting, and the capacities."""
        series = np.array(list(self.history.values()))
        for headroom in np.geomspace(1, 20, steps):
            yield "nominal x headroom", headroom, headroom * self.uses @ series.mean(axis=1)
        for share in np.geomspace(0.05, 1.5, steps):
            yield "peak x factor", share, share * self.uses @ series.max(axis=1)
        sizes = {"peak": series.max(axis=1) - series.mean(axis=1), "3 sigma": 3 * series.std(axis=1)}
        for (name, size), gamma in product(
            sizes.items(), np.geomspace(0.02, self.uses.sum(axis=1).max(), steps)
        ):
            scale = dict(zip(self.history, size, strict=True))
            self.robust.protect(self.net.rows, mb.Bands.budget(1, gamma), scale=scale, groups=self.net.flows)
            yield f"Bertsimas-Sim, {name}", gamma, self.solved()
        for miss in np.geomspace(0.99, 0.001, steps):
            yield "multi-band by coverage", 1 - miss, self.multi_band(self.fitted(1 - miss), 1)
        fits = self.fitted(0.95)
        for factor in np.geomspace(0.02, 3, steps):
            yield "multi-band x factor", factor, self.multi_band(fits, factor)


def cost_at(rows: list[Row], level: float) -> float:
    """Interpolated along a family's own curve; NaN outside it."""
    costs, shares = np.array(sorted((row["cost"], row["protection"]) for row in rows)).T
    shares = np.maximum.accumulate(shares)
    if not shares[0] < level <= shares[-1]:
        return np.nan
    k = int(np.searchsorted(shares, level))
    return float(np.interp(level, shares[k - 1 : k + 1], costs[k - 1 : k + 1]))


def main() -> None:
    chosen = options(__doc__, needs_data=True)
    folder = chosen.data / "abilene"
    links, past, future = abilene_links(folder), abilene_traffic(folder, 1), abilene_traffic(folder, 2)
    study, prices = Study(links, past, chosen.seed), np.array(list(links.values()))
    mean_cost = prices @ study.uses @ list(study.means.values())
    loads = study.uses @ np.array(list(future.values()))
    rows: list[Row] = [
        {
            "family": family,
            "setting": float(setting),
            "cost": float(prices @ capacity / mean_cost),
            "protection": float((loads <= capacity[:, None]).all(axis=0).mean()),
        }
        for family, setting, capacity in progress(study.designs(6 if chosen.quick else 60))
    ]
    report(rows, chosen.out, "abilene", show=False)
    families = {row["family"]: [other for other in rows if other["family"] == row["family"]] for row in rows}
    print("Cost at equal protection in week 2, as a multiple of the cost of week 1's mean traffic:")
    summary = [
        {"family": family}
        | {f"{level:.0%}": cost_at(own, level) for level in LEVELS}
        | {"most": max(row["protection"] for row in own)}
        for family, own in families.items()
    ]
    report(summary, chosen.out, "abilene_summary")

    figure, axes = plt.subplots(figsize=(7, 4.4), layout="constrained")
    for family, own in families.items():
        axes.plot(
            *zip(*sorted((row["cost"], 100 * row["protection"]) for row in own), strict=True),
            ".-",
            markersize=4,
            label=family,
        )
    axes.set(
        xlabel="cost, as a multiple of the mean traffic's",
        ylabel="% of week 2 carried on all links",
        xlim=(1, 8),
        ylim=(50, 100.5),
    )
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    figure.savefig(chosen.out / "abilene.png", dpi=100)


if __name__ == "__main__":
    main()
