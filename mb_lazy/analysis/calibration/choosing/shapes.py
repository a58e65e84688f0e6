"""The shapes of bands, and the scales of their items, that the search chooses among."""

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Bools, Floats

_MOST_BANDS = 5
_TAIL = 0.1  # the share of observations that make up a tail
_LEAST = 0.1  # of a quantity's spread, however harmless it has been
SPREAD, TAIL, EXTREME, CLIPPED = "spread", "tail", "extreme", "clipped"


@dataclass(frozen=True)
class Shape:
    """At most `counts[k]` items deviate by up to `sizes[k]`, where the first size is 1."""

    label: str
    sizes: tuple[float, ...]
    counts: tuple[int, ...]


def shapes_for(longest_row: int) -> list[Shape]:
    """Budgets from a few items to all of them, and two staircases.

    Under a staircase, k equal items add up to k ** power. A power of a half is how independent deviations add up,
    and 1 is how they do when all move together.
    """
    gammas = np.unique(np.geomspace(1, longest_row, 4).round()).astype(int).tolist()
    shapes = [Shape(f"budget {gamma}", (1.0,), (gamma,)) for gamma in reversed(gammas)]
    steps = np.append(0, np.unique(np.geomspace(1, longest_row, _MOST_BANDS).round()))
    for label, power in (("gentle", 0.75), ("steep", 0.5)) if longest_row > 1 else ():
        sizes, counts = np.diff(steps**power) / np.diff(steps), np.diff(steps).astype(int)
        shapes.append(Shape(f"{label} staircase", tuple(sizes.tolist()), tuple(counts.tolist())))
    return shapes


@dataclass(frozen=True, eq=False)
class Scale:
    """A band of size 1 reaches from `low` to `high`, times each quantity's own scale if it has one."""

    low: float
    high: float
    by_quantity: Floats | None = None
    limits: Floats | None = (
        None  # by quantity, the least and the greatest deviation at which bands are cut off
    )

    def table(self, shape: Shape, size: float) -> Floats:
        """By quantity and band, the two ends of its deviations."""
        assert self.by_quantity is not None
        assert self.limits is not None
        ends = size * np.multiply.outer(np.outer(self.by_quantity, shape.sizes), [self.low, self.high])
        return np.clip(ends, self.limits[:, None, :1], self.limits[:, None, 1:])


def natural_limits(deviations: Floats, nominal: Floats) -> Floats:
    """What has never been negative, as a load or a demand, is taken to stay so."""
    is_kept = (nominal >= 0) & (deviations.min(axis=1) >= -nominal)
    return np.column_stack([np.where(is_kept, -nominal, -np.inf), np.full(len(nominal), np.inf)])


def common_scale(deviations: Floats) -> Scale:
    """For quantities that are all alike."""
    falls, rises = (max(float(tail[0]), 0.0) for tail in _tails(deviations.reshape(1, -1)))
    return Scale(-max(falls, _LEAST * rises), max(rises, _LEAST * falls))


def own_scales(deviations: Floats, rise_hurts: Bools, fall_hurts: Bools) -> dict[str, Scale]:
    """Each quantity's spread around its nominal value, the mean of its harmful tail, and its harmful extreme."""
    spread = np.sqrt((deviations**2).mean(axis=1))
    falls, rises = _tails(deviations)
    tail = np.maximum.reduce([rises * rise_hurts, falls * fall_hurts, _LEAST * spread])
    common = common_scale(deviations[spread > 0] / spread[spread > 0, None]) if spread.any() else Scale(-1, 1)
    lowest, highest = deviations.min(axis=1), deviations.max(axis=1)
    # A side that never deviates stays closed, so that a share of 1 cannot rise, nor a count of 0 fall.
    ends = -float((lowest < 0).any() or not spread.any()), float((highest > 0).any() or not spread.any())
    extreme = np.maximum.reduce([highest * rise_hurts, -lowest * fall_hurts, np.zeros_like(spread)])
    return {
        SPREAD: Scale(common.low, common.high, spread),
        TAIL: Scale(-1.0, 1.0, tail),
        EXTREME: Scale(*ends, extreme),
    }


def _tails(deviations: Floats) -> tuple[Floats, Floats]:
    ordered, count = np.sort(deviations, axis=1), max(round(_TAIL * deviations.shape[1]), 1)
    return -ordered[:, :count].mean(axis=1), ordered[:, -count:].mean(axis=1)
