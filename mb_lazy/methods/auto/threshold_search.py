"""Branch and bound on the thresholds of a model's only uncertain row, such as that of uncertain 0-1 costs.

With its thresholds fixed the row is an ordinary one. If the nominal LP has whole-number corners, as for paths
and assignments, a box of thresholds that is small enough therefore closes its gap without any branching on
variables. The search ends as soon as the nominal LP turns out to be weaker than that.
"""

import heapq
from itertools import count

import numpy as np

from ...core.arrays import Floats
from ...separation.greedy_cuts import Box, GreedyCuts
from ...separation.scenarios import Inequalities
from .incumbent import Incumbent
from .relaxation import Relaxation, Relaxed

_ROW = np.zeros(1, np.int64)
_ROUNDS_PER_BOX = 2
_MOST_SOLVES = 1500
_CLOSE = 1e-5  # a relative gap that is left to the solver


def search_thresholds(
    relaxation: Relaxation, greedy: GreedyCuts, root: Relaxed, incumbent: Incumbent, fewest: int
) -> list[Relaxed]:
    """Regions that hold every solution better than the incumbent; the root, if under `fewest` are fractional."""
    order, closed = count(), []
    waiting = [(root.bound, next(order), root, greedy.everywhere, relaxation.binding(root.point))]
    while waiting and relaxation.solves < _MOST_SOLVES:
        bound, _, region, box, cuts = waiting[0]
        if not _is_tight(relaxation, greedy, region, box, incumbent):
            break
        if region is root and (np.abs(root.point[greedy.column] - 0.5) < 0.5 - _CLOSE).sum() < fewest:
            break
        heapq.heappop(waiting)
        is_close = incumbent.cost - bound < _CLOSE * abs(incumbent.cost)
        halves = [] if is_close else _halves(greedy, box, region.point)
        closed += [region] * (not halves)
        for half in halves:
            relaxation.start_over(Inequalities.stack([cuts, greedy.cuts(region.point, _ROW, half)]))
            if (part := relaxation.tighten(_ROUNDS_PER_BOX, half, incumbent.cutoff)) is None:
                closed.append(region)
            elif part.bound < incumbent.cutoff:
                heapq.heappush(waiting, (part.bound, next(order), part, half, relaxation.binding(part.point)))
    return [region for region in closed + [entry[2] for entry in waiting] if region.bound < incumbent.cutoff]


def _is_tight(
    relaxation: Relaxation, greedy: GreedyCuts, region: Relaxed, box: Box, incumbent: Incumbent
) -> bool:
    """Where fixing the thresholds at the region's point promises a better solution, the LP has to deliver it."""
    thresholds = np.clip(greedy.thresholds(region.point), *box)
    row = greedy.cuts(region.point, _ROW, Box(thresholds, thresholds))
    shortfall = (row.matrix.times(region.point) - row.rhs)[0] * greedy.rows.unit[0]
    if region.bound + shortfall >= incumbent.cutoff - _CLOSE * abs(region.bound):
        return True
    relaxation.start_over(row)
    return (fixed := relaxation.tighten(1)) is not None and incumbent.consider(fixed.point)


def _halves(greedy: GreedyCuts, box: Box, point: Floats) -> list[Box]:
    """Split where the box holds most of the point. A threshold is 0 or a size, and falls from layer to layer."""
    low, high = box
    used = np.flatnonzero(point[greedy.column] > 0)
    size = greedy.size[used]
    inside = ((size > low[:, None]) & (size <= high[:, None])) * point[greedy.column[used]]
    score = greedy.step * (high - low) * np.minimum(inside.sum(axis=1), greedy.count)
    if not score.any():
        return []
    layer = int(score.argmax())
    middle = (np.average(size, weights=inside[layer]) + (low[layer] + high[layer]) / 2) / 2
    is_above = (greedy.size > middle) | (greedy.size >= high[layer])
    below, above = greedy.size[~is_above].max(initial=0.0), greedy.size[is_above].min()
    later = np.arange(len(low)) - layer
    return [
        Box(low, np.where(later >= 0, np.minimum(high, below), high)),
        Box(np.where(later <= 0, np.maximum(low, above), low), high),
    ]
