"""Labels beside points, placed so that they cover neither each other nor a point or line."""

from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...core.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In points, the typographic kind.
_FONT_SIZE, _LETTER, _MARKER = 8, 4.9, 3.5
_DISTANCES = (7, 13, 22, 34, 48, 66, 90)
_ANGLES = np.radians([-45, 135, 0, 180, -90, 90, -20, 160, -70, 110, 45, -135])


class Label(NamedTuple):
    text: str
    at: tuple[float, float]
    colour: str


def place_labels(ax: "Axes", labels: list[Label], curves: list[Floats]) -> None:
    """Earlier labels get the better places. The axes' limits must be final."""
    ax.figure.draw_without_rendering()  # type: ignore[union-attr]
    per_pixel = 72 / ax.figure.dpi
    frame = ax.get_window_extent().get_points() * per_pixel
    anchors = ax.transData.transform([label.at for label in labels]) * per_pixel
    corners = [ax.transData.transform(curve) * per_pixel for curve in curves]
    lines = np.vstack([anchors, *(np.linspace(c[:-1], c[1:], 40).reshape(-1, 2) for c in corners)])
    centres, halves = anchors, np.full_like(anchors, _MARKER)
    ways = np.array([(d * np.cos(a), d * np.sin(a)) for d, a in product(_DISTANCES, _ANGLES)])
    for label, anchor in zip(labels, anchors, strict=True):
        half = np.array([_LETTER * len(label.text), _FONT_SIZE + 1]) / 2
        places = anchor + ways + half * np.sign(ways.round(6))
        covered = (np.abs(places[:, None] - centres) < half + halves).all(axis=2).sum(axis=1)
        crossed = (np.abs(places[:, None] - lines) < half).all(axis=2).any(axis=1)
        outside = ((places - half < frame[0]) | (places + half > frame[1])).any(axis=1)
        best = int(np.argmin(1000 * (covered + outside) + 25 * crossed + np.hypot(*ways.T).round()))
        leader = {"arrowstyle": "-", "color": label.colour, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 3}
        ax.annotate(
            label.text,
            label.at,
            tuple(places[best] - anchor),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=_FONT_SIZE,
            color=label.colour,
            parse_math=False,
            arrowprops=leader,
        ).set_in_layout(False)
        centres, halves = np.vstack([centres, places[best]]), np.vstack([halves, half])
