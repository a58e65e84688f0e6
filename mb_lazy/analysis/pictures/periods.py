"""The course of a rolling run."""

from typing import TYPE_CHECKING

import numpy as np

from ..rolling.run import Rolling
from .canvas import BLUE, GREY, ORANGE, axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PERIODS = 200


def rolling(run: Rolling, *, ax: "Axes | None" = None) -> "Axes":
    """Each plan's objective beside that of perfect foresight, and the misses: in the last 200 periods."""
    ax, (names, lines) = axes(ax), run._table()
    shown = [line for line in lines if not line[names.index("warm_up")]][-_MOST_PERIODS:]
    column = dict(zip(names, zip(*shown, strict=True), strict=True))
    is_dated = column["date"][0] is not None
    when = np.array(column["date"], "datetime64[us]") if is_dated else np.array(column["period"])
    planned, foresight = (np.array(column[name], dtype=float) for name in ("objective", "foresight"))
    missed = ~np.array(column["held"], dtype=bool)
    ax.plot(when, planned, color=BLUE, linewidth=1, label="plan")
    ax.plot(when, foresight, color=GREY, linewidth=0.7, label="perfect foresight")
    marks = np.where(np.isnan(planned), foresight, planned)
    ax.plot(
        when[missed], marks[missed], "x", color=ORANGE, markeredgewidth=1.5, label="the plan did not hold"
    )
    if is_dated:
        from matplotlib.dates import ConciseDateFormatter

        ax.xaxis.set_major_formatter(ConciseDateFormatter(ax.xaxis.get_major_locator()))  # type: ignore[no-untyped-call]
    ax.set(xlabel="" if is_dated else "period", ylabel="objective")
    ax.set_title(
        f"Asked for {100 * run.target:g}%, the whole run held in {run.protection:.1%} of the periods",
        pad=26,
        fontsize=11,
    )
    ax.legend(frameon=False, ncols=3, loc="lower center", bbox_to_anchor=(0.5, 0.99))
    return ax
