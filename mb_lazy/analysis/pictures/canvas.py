"""What all pictures share."""

from typing import TYPE_CHECKING

from ...core.errors import missing_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE, ORANGE, GREY = "#1f6fb4", "#d9730d", "#555555"


def axes(ax: "Axes | None") -> "Axes":
    if ax is None:
        with missing_extra("matplotlib"):
            import matplotlib.pyplot as plt
        ax = plt.subplots(figsize=(6.8, 4.2), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax
