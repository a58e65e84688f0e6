"""Plan a year's production on two lines, when any three months' demand may be 20% off."""

from pathlib import Path

import gurobipy as gp
import numpy as np
from matplotlib.figure import Figure

import mb_lazy as mb
from mb_lazy.core.arrays import Floats

from .running import run

MONTHS, WAREHOUSE = 12, 260
DEMAND = np.array([80, 85, 100, 120, 140, 160, 165, 150, 125, 105, 95, 110.0])


def plan(demand: Floats) -> gp.Model:
    """An ordinary model, which knows nothing of uncertainty."""
    model = gp.Model(env=gp.Env(params={"OutputFlag": 0}))
    make = model.addVars(2, MONTHS, ub=[115] * MONTHS + [60] * MONTHS, name="make")
    stock = model.addVars(MONTHS, ub=WAREHOUSE, name="stock")
    model.addConstrs(
        (stock.get(t - 1, 0) + make.sum("*", t) - demand[t] == stock[t] for t in range(MONTHS)), "balance"
    )
    model.setObjective(10 * make.sum(0, "*") + 14 * make.sum(1, "*") + 1.5 * stock.sum())
    return model


def example(_: Path | None, figure: Figure) -> None:
    robust = mb.trace(plan, demand=DEMAND).protect_against("demand", mb.Bands.budget(0.2, 3))
    robust.adapt("stock*")
    plans = {"fixed in advance": robust.optimize()}
    for t in range(1, MONTHS):
        robust.adapt(f"make[*,{t}]", on={"demand": range(t)})
    plans["replanned monthly"] = robust.optimize()

    rng, nominal = np.random.default_rng(0), robust.nominal()
    years = [
        DEMAND * (1 + rng.permutation(np.append(rng.uniform(-0.2, 0.2, 3), np.zeros(9)))) for _ in range(80)
    ]
    planned = np.array([nominal.solution[f"stock[{t}]"] for t in range(MONTHS)])
    stocks = {
        f"nominal\ncosts {nominal.objective:,.0f} at the forecast demand": [
            planned - np.cumsum(year - DEMAND) for year in years
        ]
    }
    for name, result in plans.items():
        decided = [result.decide(demand=year) for year in years]
        title = f"robust, {name}\ncosts at most {result.objective:,.0f}"
        stocks[title] = [np.array([values[f"stock[{t}]"] for t in range(MONTHS)]) for values in decided]

    for axes, (title, paths) in zip(figure.subplots(1, 3, sharey=True), stocks.items(), strict=True):
        short = [path.min() < -1e-6 for path in paths]
        for path, is_short in zip(paths, short, strict=True):
            axes.plot(range(1, MONTHS + 1), path, color="#c0392b" if is_short else "#1f6fb4", alpha=0.3, lw=1)
        axes.axhline(0, color="black", lw=0.8)
        print(title := f"{title}\nruns out in {np.mean(short):.0%} of the years")
        axes.set_title(title, fontsize=9)
        axes.set(xlabel="month", xticks=range(1, MONTHS + 1))
    figure.supylabel("stock at the end of the month", fontsize=10)
    figure.supxlabel("Each line is one of 80 random years. It is red if the stock runs out.", fontsize=9)


if __name__ == "__main__":
    run(example, __doc__, "production.png")
