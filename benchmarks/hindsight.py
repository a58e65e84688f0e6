"""The size of bands that gives a protection exactly, found with the very data that it is measured on."""

from collections.abc import Callable

import numpy as np


def cost_at(
    target: float, plan: Callable[[float], tuple[float, float]], largest: float, steps: int = 10
) -> float:
    """`plan` turns a size into a cost and a protection. Bisection, and a straight line across the last step.

    Infinite if even the `largest` size protects less. An infeasible size must give an infinite cost.
    """
    low, high = 0.0, largest
    below, above = plan(low), plan(high)
    if above[1] < target:
        return np.inf
    for _ in range(steps):
        middle = (low + high) / 2
        if (found := plan(middle))[1] >= target:
            high, above = middle, found
        else:
            low, below = middle, found
    return float(np.interp(target, [below[1], above[1]], [below[0], above[0]]))
