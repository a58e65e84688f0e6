"""Buy capacity on links now, and route the traffic once it is known which two of them are down."""

from itertools import combinations
from pathlib import Path

import gurobipy as gp
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import mb_lazy as mb

from .running import run

PLACES = {
    "hub": (5, 5),
    "A": (1, 8),
    "B": (5, 9.5),
    "C": (9, 8),
    "D": (9.5, 3.5),
    "E": (6, 0.5),
    "F": (1.5, 2),
    "G": (0, 5),
}
NEEDS = {"A": 12, "B": 8, "C": 15, "D": 10, "E": 6, "F": 14, "G": 9}
LENGTHS = {
    (a, b): length
    for a, b in combinations(PLACES, 2)
    if (length := float(np.linalg.norm(np.subtract(PLACES[a], PLACES[b])))) < 7.3
}


def network(up: dict[tuple[str, str], float]) -> gp.Model:
    """`up` is 1 for a link that works, and 0 for one that is down."""
    model = gp.Model(env=gp.Env(params={"OutputFlag": 0}))
    size = model.addVars(LENGTHS, obj=LENGTHS, name="size")
    flow = model.addVars([*LENGTHS, *((b, a) for a, b in LENGTHS)], name="flow")
    model.addConstrs((flow[a, b] + flow[b, a] <= up[a, b] * size[a, b] for a, b in LENGTHS), "fits")
    model.addConstrs((flow.sum("*", town) - flow.sum(town, "*") == NEEDS[town] for town in NEEDS), "served")
    return model


def draw(axes: Axes, title: str, widths: dict[tuple[str, str], float], down: list[tuple[str, str]]) -> None:
    for link in LENGTHS:
        ends = np.transpose([PLACES[town] for town in link])
        if link in down:
            axes.plot(*ends, ":", color="#c0392b", lw=1.5)
            axes.plot(*ends.mean(axis=1), "X", color="#c0392b", ms=11)
        elif widths[link] > 1e-6:
            axes.plot(*ends, color="#1f6fb4", lw=0.5 + widths[link] / 4, solid_capstyle="round")
    for town, place in PLACES.items():
        box = {"boxstyle": "circle", "facecolor": "#f6d9a8" if town == "hub" else "white"}
        axes.annotate(town, place, ha="center", va="center", fontsize=8, bbox=box)
    axes.set(xticks=[], yticks=[], aspect="equal", xlim=(-1, 10.5), ylim=(-0.5, 10.5))
    axes.set_title(title, fontsize=10)


def example(_: Path | None, figure: Figure) -> None:
    robust = mb.trace(network, up=dict.fromkeys(LENGTHS, 1.0))
    robust.protect_against("up", mb.Bands([-1], upper=[2])).adapt("flow*", rule="exact")
    nominal, result = robust.nominal(), robust.optimize()
    panels = figure.subplots(1, 3)
    figure.set_size_inches(10, 3.9)
    for axes, name, plan in zip(panels, ("nominal", "robust"), (nominal, result), strict=False):
        print(title := f"{name} plan: cost {plan.objective:,.0f}")
        draw(axes, title, {(a, b): plan.solution[f"size[{a},{b}]"] for a, b in LENGTHS}, [])

    down = [("hub", "C"), ("hub", "D")]
    routed = result.decide(up=dict.fromkeys(down, 0))
    traffic = {(a, b): abs(routed[f"flow[{a},{b}]"] - routed[f"flow[{b},{a}]"]) for a, b in LENGTHS}
    draw(panels[2], "its traffic with two links down", traffic, down)
    figure.supxlabel(
        "The hub supplies seven towns. A line's width is the capacity bought, and on the right the traffic carried.",
        fontsize=9,
    )


if __name__ == "__main__":
    run(example, __doc__, "failures.png")
