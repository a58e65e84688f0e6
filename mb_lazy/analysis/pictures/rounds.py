"""The course of one solve."""

from typing import TYPE_CHECKING

import numpy as np

from ...core.results import Result
from .canvas import BLUE, GREY, ORANGE, axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def convergence(result: Result, *, ax: "Axes | None" = None) -> "Axes":
    """The bound and the largest violation at each round, or at each candidate of a MIP."""
    ax, history = axes(ax), result.stats.history
    seconds = [step.seconds for step in history]
    lines = ax.plot(
        seconds,
        np.array([step.bound for step in history], dtype=float),
        "o-",
        markersize=4,
        color=BLUE,
        label="bound",
    )
    if result.objective is not None:
        lines.append(
            ax.axhline(result.objective, color=GREY, linestyle="--", linewidth=1, label="robust objective")
        )
    right = ax.twinx()
    violations = [step.violation or np.nan for step in history]
    lines += right.plot(seconds, violations, "^:", markersize=4, color=ORANGE, label="largest violation")
    right.set(
        ylabel="largest violation", yscale="log" if any(step.violation for step in history) else "linear"
    )
    right.spines["top"].set_visible(False)
    ax.set(xlabel="seconds", ylabel="objective")
    ax.legend(handles=lines, frameon=False, ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))
    return ax
