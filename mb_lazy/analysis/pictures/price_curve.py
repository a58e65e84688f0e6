"""What each setting of a sweep costs, and what it buys."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.arguments import number_between
from ...core.options import BUDGET, MULTI_BAND, NOMINAL
from ..simulation.sweep import Sweep, SweepPoint
from .canvas import BLUE, GREY, ORANGE, axes
from .labels import Label, place_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLES = {NOMINAL: (GREY, "s"), BUDGET: (ORANGE, "^"), MULTI_BAND: (BLUE, "o")}
_TICKS = (0, 50, 80, 90, 95, 98, 99, 99.5, 99.9, 99.99)
_Place = Callable[[SweepPoint], tuple[float, float]]


def sweep(sweep: Sweep, *, target: float = 0.95, ax: "Axes | None" = None) -> "Axes":
    """Protection against the price of robustness, with a ring around the cheapest setting that reaches `target`.

    If only the objective is uncertain: its quantile at `target` against its mean, with a ring around the best.
    """
    number_between("target", target, 0, 1)
    ax, points = axes(ax), [point for point in sweep.points if point.protection is not None]
    if sweep.has_rows:
        place, chosen = _protection_axes(ax, points, target), sweep.cheapest(target)
        verdict = f"cheapest bands for {100 * target:g}%"
    else:
        place, chosen = _quantile_axes(ax, target), sweep.best_quantile(target)
        verdict = "bands with the best quantile"
    curves, alike = [], dict[tuple[str, str], list[SweepPoint]]()
    for family, (colour, marker) in _STYLES.items():
        if own := sorted((point for point in points if point.family == family), key=place):
            curves.append(curve := np.array(list(map(place, own))))
            errors = np.abs(100 * np.array([(p.low, p.high) for p in own]).T - curve[:, 1])
            style: Any = {
                "marker": marker,
                "markersize": 4.5,
                "color": colour,
                "linewidth": 1.2,
                "elinewidth": 3,
            }
            style["ecolor"] = colour + "30"  # faint, so as not to look like a label's line
            ax.errorbar(
                curve[:, 0],
                curve[:, 1],
                errors if sweep.has_rows else None,
                label=_legend_entry(family, own),
                **style,
            )
    if chosen is not None:
        ring: Any = {"s": 170, "facecolors": "none", "edgecolors": "black", "zorder": 3}
        ax.scatter(*place(chosen), label=f"{verdict}: {_text([chosen])}".replace("$", r"\$"), **ring)
    ax.grid(alpha=0.25)
    if points:
        ax.legend(frameon=False, ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1), fontsize=8)
        for point in points:
            alike.setdefault((point.family, "{:.6g} {:.6g}".format(*place(point))), []).append(point)
        groups = sorted(
            alike.values(), key=lambda group: (chosen not in group, group[0].family != MULTI_BAND)
        )
        if sweep.has_rows:  # keep labels off the target's line too
            curves.append(np.column_stack([np.linspace(*ax.get_xlim(), 5), np.full(5, 100 * target)]))
        place_labels(ax, [Label(_text(g), place(g[0]), _STYLES[g[0].family][0]) for g in groups], curves)
    return ax


def _protection_axes(ax: "Axes", points: list[SweepPoint], target: float) -> _Place:
    """The nearer to 100%, where the settings crowd, the more room a percentage point gets."""
    gap = max(100 * min((1 - (point.low or 0) for point in points), default=1), 0.01)
    ax.set_yscale(
        "function",
        functions=(lambda y: -np.log(np.maximum(100 + gap - y, 1e-9)), lambda z: 100 + gap - np.exp(-z)),
    )
    lowest = 100 * min([target, *(point.low or 0 for point in points)])
    ticks = [tick for tick in _TICKS if tick >= lowest - 0.1 * (100 - lowest) and 100 - tick >= gap / 2] + [
        100
    ]
    ax.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.set_ylim(lowest - 0.2 * (100 + gap - lowest), 100 + 0.35 * gap)
    ax.spines["left"].set_bounds(ax.get_ylim()[0], 100)
    ax.axhline(100 * target, color=GREY, linestyle="--", linewidth=0.8, label=f"target: {100 * target:g}%")
    priced = any(point.price is not None for point in points)
    ax.set(
        xlabel="price of robustness: % by which the objective is worse than nominal"
        if priced
        else "objective",
        ylabel="protection: % of cases that hold\n(axis stretched towards 100)",
    )
    return lambda p: (100 * (p.price or 0.0) if priced else p.objective or 0.0, 100 * (p.protection or 0.0))


def _quantile_axes(ax: "Axes", target: float) -> _Place:
    def place(point: SweepPoint) -> tuple[float, float]:
        assert point.distribution is not None
        return point.distribution.mean, point.distribution.quantile(target)

    ax.set(xlabel="mean objective", ylabel=f"objective equalled or beaten in {100 * target:g}% of draws")
    ax.margins(0.1)
    return place


def _legend_entry(family: str, points: list[SweepPoint]) -> str:
    """Explains the sign in the points' labels, by an example."""
    if family == NOMINAL:
        return "nominal: the model as written"
    if family == BUDGET:
        return "one budget (\u0393 2: any two deviate at once)"
    has_factors = any(point.label.startswith("factor ") for point in points)
    return "your bands (\u00d72: deviations doubled)" if has_factors else "your bands"


def _text(alike: list[SweepPoint]) -> str:
    """Settings that give the same point share one label."""
    first, last = (point.label for point in (alike[0], alike[-1]))
    if len(alike) > 1:
        word = first.partition(" ")[0] + " "
        first += (", " if len(alike) == 2 else " to ") + last.removeprefix(word)
    return first.replace("factor ", "\u00d7").replace("gamma ", "\u0393 ")
