"""Switch transmitters on at discrete power levels, and map how reliably each user is served."""

from pathlib import Path

import numpy as np
import scipy.stats
from matplotlib.figure import Figure

import mb_lazy as mb

from .datasets import fcc_sites
from .running import run

REACH = 6


def example(data: Path | None, figure: Figure) -> None:
    sites = fcc_sites(data, ("OH", "IN")) if data else np.random.default_rng(1).uniform(0, 400, (36, 2))
    grid = np.stack(np.meshgrid(*np.linspace(sites.min(axis=0), sites.max(axis=0), 22).T), axis=-1).reshape(
        -1, 2
    )
    users = grid[np.linalg.norm(grid[:, None] - sites, axis=2).min(axis=1) < 55]
    built = mb.builders.power_assignment(
        sites, users, REACH, levels=[0.02, 0.05, 0.1, 0.2, 0.35, 0.6, 1], activation_cost=0.05
    )
    built.model.Params.MIPGap = 0.02

    fading = scipy.stats.norm(0, 0.06)
    robust = mb.attach(built.model)
    plans = {"nominal": robust.optimize(time_limit=10)}
    robust.protect(built.rows, mb.Bands.from_distribution(fading, REACH, coverage=0.8))
    plans["robust"] = robust.optimize(time_limit=10)

    panels = figure.subplots(1, 2)
    for axes, (name, plan) in zip(panels, plans.items(), strict=True):
        simulation = robust.simulate(fading, plan, draws=2000)
        served = [100 * simulation.rows[f"serve[{u}]"].protection for u in range(len(users))]
        power = np.array([plan.solution[f"power[{t}]"] for t in range(len(sites))])
        shading = axes.scatter(
            *users.T, c=served, vmin=50, vmax=100, cmap="inferno", marker="s", s=110, alpha=0.85, linewidths=0
        )
        axes.scatter(
            *sites[power > 1e-6].T,
            s=15 + 300 * power[power > 1e-6],
            marker="^",
            color="#1f6fb4",
            edgecolors="white",
        )
        axes.scatter(*sites[power <= 1e-6].T, s=12, marker="x", color="grey", linewidths=0.8)
        print(
            title
            := f"{name}: cost {plan.objective:.2f}, serves all users {simulation.protection:.0%} of the time"
        )
        axes.set_title(title, fontsize=10)
        axes.set(xticks=[], yticks=[])
    figure.colorbar(shading, ax=panels, label="% of random fadings in which the user is served")
    figure.supxlabel(
        "Squares are users. Triangles are transmitters, sized by power; crosses are switched off.", fontsize=9
    )


if __name__ == "__main__":
    run(example, __doc__, "wireless.png", "the FCC's CSV list of television stations")
