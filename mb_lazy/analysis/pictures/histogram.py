"""Bands over the data that they describe."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.names import NameLookup
from ...uncertainty.bands import Bands, ends
from ...uncertainty.fitting.distributions import Distribution, is_distribution
from ...uncertainty.fitting.observations import Observations, as_observations
from .canvas import BLUE, GREY, axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def bands(bands: Bands, data: Any = None, *, ax: "Axes | None" = None) -> "Axes":
    """The bands and their limits, over the histogram of `data`: observations or a distribution."""
    deviations = None if data is None else _deviations(bands, data)
    ax, spans = axes(ax), ends(bands.deviations)
    reach = spans.min() - 0.08 * (np.ptp(spans) or 1), spans.max() + 0.08 * (np.ptp(spans) or 1)
    if deviations is not None:
        shares = np.full(len(deviations), 100 / len(deviations))
        ax.hist(deviations, bins=70, range=reach, weights=shares, color=GREY, alpha=0.55)
    ax.set_ylim(0, 1.25 * ax.get_ylim()[1])
    for k, (low, high) in enumerate(spans):
        if low == high:
            ax.axvline(low, ymax=0.85, color=BLUE)
        else:
            ax.axvspan(low, high, facecolor=BLUE, alpha=0.1 + 0.12 * (k % 2), zorder=0)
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
        xlim=reach,
        xlabel=unit,
        ylabel="% of values",
        title="Bands, with the fewest and most coefficients in each",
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
    observed = as_observations("data", np.reshape(data, (-1, 1)) if _is_one_column(data) else data)
    if bands.scale is None:
        return observed.values.ravel() - bool(observed.relative)
    columns: list[Any] = list(range(observed.values.shape[1]))
    if observed.names and bands.names:
        columns = list(map(NameLookup({name: k for k, name in enumerate(observed.names)}).get, bands.names))
    if None in columns or len(columns) != len(bands.scale):
        raise InputError("data lacks columns that the bands were fitted to. Give the same columns.")
    scale, nominal, values = np.array(bands.scale), np.array(bands.nominal), observed.values[:, columns]
    deviations = (values * nominal if observed.relative else values) - nominal
    return np.ravel(deviations[:, scale > 0] / scale[scale > 0])


def _is_one_column(data: Any) -> bool:
    return not isinstance(data, Observations) and np.ndim(data) == 1
