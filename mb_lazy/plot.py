"""Pictures, with matplotlib. Each function draws on `ax`, or on a new figure, and returns the axes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .core.arrays import Floats
from .core.errors import InputError, missing_extra
from .core.names import NameLookup
from .core.results import Result
from .fitting.distributions import Distribution, is_distribution
from .fitting.observations import as_observations
from .simulation.sweep import Sweep
from .simulation.sweep_settings import BUDGET, MULTI_BAND, NOMINAL
from .uncertainty.bands import Bands, ends

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["bands", "convergence", "sweep"]

_BLUE, _ORANGE, _GREY = "#1f6fb4", "#d9730d", "#555555"


def _axes(ax: "Axes | None") -> "Axes":
    if ax is None:
        with missing_extra("matplotlib"):
            import matplotlib.pyplot as plt
        ax = plt.subplots(figsize=(6.8, 4.2), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def bands(bands: Bands, data: Any = None, *, ax: "Axes | None" = None) -> "Axes":
    """The bands and their limits, over the histogram of `data`: observations or a distribution."""
    deviations = None if data is None else _deviations(bands, data)
    ax, spans = _axes(ax), ends(bands.deviations)
    reach = spans.min() - 0.08 * (np.ptp(spans) or 1), spans.max() + 0.08 * (np.ptp(spans) or 1)
    if deviations is not None:
        shares = np.full(len(deviations), 100 / len(deviations))
        ax.hist(deviations, bins=70, range=reach, weights=shares, color=_GREY, alpha=0.55)
    ax.set_ylim(0, 1.25 * ax.get_ylim()[1])
    for k, (low, high) in enumerate(spans):
        if low == high:
            ax.axvline(low, ymax=0.85, color=_BLUE)
        else:
            ax.axvspan(low, high, facecolor=_BLUE, alpha=0.1 + 0.12 * (k % 2), zorder=0)
        ax.text(
            (low + high) / 2,
            0.97 - 0.07 * (k % 2),
            _limits(bands, k),
            ha="center",
            va="top",
            fontsize=9,
            transform=ax.get_xaxis_transform(),
        )
    unit = "deviation" if bands.scale is None else "deviation, in units of each coefficient's spread"
    ax.set(
        xlim=reach, xlabel=unit, ylabel="% of values", title="Bands, and how many coefficients each may hold"
    )
    ax.yaxis.set_visible(deviations is not None)
    return ax


def _limits(bands: Bands, k: int) -> str:
    least = bands.lower[k] if bands.lower else f"{bands.lower_share[k]:.0%}" if bands.lower_share else 0
    most = bands.upper[k] if bands.upper else f"{bands.upper_share[k]:.0%}" if bands.upper_share else "all"
    return f"{least}\u2013{most}"


def _deviations(bands: Bands, data: Any) -> Floats:
    if is_distribution(data):
        return Distribution(data).quantile((np.arange(20_000) + 0.5) / 20_000)
    if bands.scale is None:
        return as_observations(
            "data", np.reshape(data, (-1, 1)) if np.ndim(data) == 1 else data
        ).values.ravel()
    names, values = as_observations("data", data)
    columns: list[Any] = list(range(values.shape[1]))
    if names and bands.names:
        columns = list(map(NameLookup({name: k for k, name in enumerate(names)}).get, bands.names))
    if None in columns or len(columns) != len(bands.scale):
        raise InputError("data lacks columns that the bands were fitted to. Give the same columns.")
    scale = np.array(bands.scale)
    return np.ravel((values[:, columns] - np.array(bands.nominal))[:, scale > 0] / scale[scale > 0])


def sweep(sweep: Sweep, *, ax: "Axes | None" = None) -> "Axes":
    """Protection, with its confidence interval, against the price of robustness."""
    ax, priced = _axes(ax), any(point.price is not None for point in sweep.points)
    for family, colour, marker in ((NOMINAL, _GREY, "s"), (BUDGET, _ORANGE, "^"), (MULTI_BAND, _BLUE, "o")):
        found = sorted(
            (100 * (p.price or 0.0) if priced else p.objective, p.protection, p.low, p.high)
            for p in sweep.points
            if p.family == family and p.protection is not None
        )
        if found:
            cost, protection, low, high = np.array(found).T * [[1], [100], [100], [100]]
            errors = [protection - low, high - protection]
            ax.errorbar(
                cost,
                protection,
                errors,
                marker=marker,
                markersize=5,
                color=colour,
                elinewidth=0.8,
                label=family,
            )
    ax.set(
        xlabel="price of robustness, %" if priced else "objective", ylabel="protection, % of draws feasible"
    )
    ax.grid(alpha=0.25)
    ax.legend(frameon=False)
    return ax


def convergence(result: Result, *, ax: "Axes | None" = None) -> "Axes":
    """The bound and the largest violation at each round, or at each candidate of a MIP."""
    ax, history = _axes(ax), result.stats.history
    seconds = [step.seconds for step in history]
    lines = ax.plot(
        seconds,
        np.array([step.bound for step in history], dtype=float),
        "o-",
        markersize=4,
        color=_BLUE,
        label="bound",
    )
    if result.objective is not None:
        lines.append(
            ax.axhline(result.objective, color=_GREY, linestyle="--", linewidth=1, label="robust objective")
        )
    right = ax.twinx()
    violations = [step.violation or np.nan for step in history]
    lines += right.plot(seconds, violations, "^:", markersize=4, color=_ORANGE, label="largest violation")
    right.set(
        ylabel="largest violation", yscale="log" if any(step.violation for step in history) else "linear"
    )
    right.spines["top"].set_visible(False)
    ax.set(xlabel="seconds", ylabel="objective")
    ax.legend(handles=lines, frameon=False, ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))
    return ax
