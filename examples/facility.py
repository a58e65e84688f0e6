"""Open and size depots now, and choose the shipments once demand is known."""

from pathlib import Path

import gurobipy as gp
import numpy as np
from matplotlib.figure import Figure

import mb_lazy as mb
from mb_lazy.core.arrays import Floats

from .running import run

# Two customers may want 60% more, and four others 25% more or less.
BANDS = mb.Bands([(-0.25, 0.25), 0.6], upper=[4, 2])


def depots(demand: Floats, distance: Floats) -> gp.Model:
    """An ordinary model, which knows nothing of uncertainty."""
    model, (sites, customers) = gp.Model(env=gp.Env(params={"OutputFlag": 0})), distance.shape
    opened = model.addMVar(sites, vtype="B", obj=900, name="open")
    size = model.addMVar(sites, obj=8, name="size")
    ship = model.addMVar((sites, customers), obj=0.25 * distance, name="ship")
    model.addConstr(size <= 260 * opened, name="site")
    model.addConstr(ship.sum(axis=1) <= size, name="capacity")
    model.addConstr(ship.sum(axis=0) == demand, name="need")
    return model


def example(_: Path | None, figure: Figure) -> None:
    rng = np.random.default_rng(3)
    sites, customers, demand = (
        rng.uniform(10, 90, (7, 2)),
        rng.uniform(0, 100, (18, 2)),
        rng.uniform(15, 60, 18),
    )
    robust = mb.trace(depots, demand, np.linalg.norm(sites[:, None] - customers, axis=2))
    robust.protect_against("demand", BANDS)
    for j in range(len(customers)):
        robust.adapt(f"ship[*,{j}]", on={"demand": j})
    plans = {"nominal": robust.nominal(), "robust": robust.optimize(time_limit=40)}

    for axes, (name, result) in zip(figure.subplots(1, 2), plans.items(), strict=True):
        capacity = sum(result.solution[f"size[{i}]"] for i in range(len(sites)))
        bound = "" if name == "nominal" else "at most "
        print(title := f"{name}: capacity {capacity:.0f}, cost {bound}{result.objective:,.0f}")
        for i, site in enumerate(sites):
            size = result.solution[f"size[{i}]"]
            axes.scatter(
                *site,
                s=(300 + size) if size > 1e-6 else 40,
                marker="s",
                color="#1f6fb4" if size > 1e-6 else "#cccccc",
                zorder=3,
            )
            if size > 1e-6:
                axes.annotate(
                    f"{size:.0f}", site, ha="center", va="center", color="white", fontsize=8, weight="bold"
                )
            for j, customer in enumerate(customers):
                if (amount := result.solution[f"ship[{i},{j}]"]) > 1e-6:
                    axes.plot(*np.transpose([site, customer]), color="#d9730d", lw=amount / 18, alpha=0.7)
        axes.scatter(*customers.T, s=2 * demand, color="#555555", zorder=2)
        axes.set(title=title, xticks=[], yticks=[])
    figure.supxlabel(
        "Blue squares are depots, with the size built, and grey squares are unused sites.\n"
        "Circles are customers, sized by demand. Lines are the shipments at the forecast demand.",
        fontsize=9,
    )


if __name__ == "__main__":
    run(example, __doc__, "facility.png")
