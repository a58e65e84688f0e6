"""The worst assignment of proportional deviations, by sorting. docs/mathematics.md has the proof."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from .instructions import LANES, choose, count_above, unsigned
from .jit import compiled, inner

_RUN = 32  # up to here, counting ranks without a branch beats any comparison sort


class SortSpace(NamedTuple):
    keys: Floats  # two halves, merged back and forth
    order: Ints
    run: Floats
    ranked: Ints  # bands from most to least harmful for a positive key
    slopes: Floats  # by border between ranked bands: what crossing it gains per negative, and positive, key
    ladder: Ints  # row `top`: the borders when `top` free places are handed out from the harmful end


@compiled
def sort_space(items: int, bands: int) -> SortSpace:
    return SortSpace(
        np.empty(2 * items + 2),
        np.empty(2 * items + 2, np.int64),
        np.empty(_RUN),
        np.empty(bands, np.int64),
        np.empty(2 * bands),
        np.empty((items + 1) * bands, np.int64),
    )


@inner
def rank_bands(rise: Floats, fall: Floats, space: SortSpace) -> bool:
    """Order the bands by their deviations for a positive and for a negative key.

    False if no order suits both, so that sorting would not be exact.
    """
    ranked = space.ranked
    for k in range(len(rise)):
        at = k
        while at and (rise[ranked[at - 1]], fall[ranked[at - 1]]) < (rise[k], fall[k]):
            ranked[at] = ranked[at - 1]
            at -= 1
        ranked[at] = k
    for at in range(len(rise) - 1):
        space.slopes[2 * at] = fall[ranked[at]] - fall[ranked[at + 1]]
        space.slopes[2 * at + 1] = rise[ranked[at]] - rise[ranked[at + 1]]
        if space.slopes[2 * at] < 0:
            return False
    return True


@inner
def build_ladder(n: int, lower: Ints, upper: Ints, space: SortSpace) -> int:
    """List the counts that can be worst, and return the number of steps between them.

    Each band gets its lower count, and the free places fill the ranked bands from both ends.
    """
    bands, ranked = len(lower), space.ranked
    free = n - lower.sum()
    # Places beyond what the other bands can hold go to band zero, whatever the values are.
    steps = min(free, upper[1:].sum() - lower[1:].sum())
    for top in range(steps + 1):
        borders, left, border = space.ladder[top * bands : (top + 1) * bands], top, 0
        for at in range(bands):
            extra = min(left, upper[ranked[at]] - lower[ranked[at]])
            left, border = left - extra, border + lower[ranked[at]] + extra
            borders[at] = border
        left, border, at = steps - top, n, bands - 1
        while ranked[at] != 0:
            extra = min(left, upper[ranked[at]] - lower[ranked[at]])
            borders[at] = border
            left, border, at = left - extra, border - lower[ranked[at]] - extra, at - 1
        borders[at] = border
    return int(steps)


@inner
def _sort_descending(values: Floats, space: SortSpace) -> int:
    """Sort into space.keys and space.order, and return where the result starts."""
    keys, order, run, n = space.keys, space.order, space.run, len(values)
    for start in range(0, n, _RUN):
        length = min(_RUN, n - start)
        for j in range(_RUN):
            run[j] = -np.inf
        for j in range(length):
            run[j] = values[unsigned(start + j)]
        taken = 0
        for j in range(length):
            value, rank = run[j], 0
            for chunk in range(0, _RUN, LANES):
                rank += count_above(run, chunk, value)
            while taken >> rank & 1:  # ties take the following places
                rank += 1
            taken |= 1 << rank
            keys[unsigned(start + rank)], order[unsigned(start + rank)] = value, start + j
    source, target, length = 0, n + 1, _RUN
    while length < n:
        for start in range(0, n, 2 * length):
            left, middle = source + start, source + min(start + length, n)
            right, end = middle, source + min(start + 2 * length, n)
            for out in range(target + start, target + end - source):
                take_right = (left == middle) | (
                    (right < end) & (keys[unsigned(right)] > keys[unsigned(left)])
                )
                chosen = unsigned(choose(take_right, right, left))
                keys[unsigned(out)], order[unsigned(out)] = keys[chosen], order[chosen]
                left += 1 - take_right
                right += take_right
        source, target, length = target, source, 2 * length
    return source


@inner
def assign_by_sorting(values: Floats, bands: int, steps: int, space: SortSpace, band: Ints) -> None:
    """Fill `band` for the items with these `values`, after `rank_bands` and `build_ladder`."""
    n, ladder = len(values), space.ladder
    start = _sort_descending(values, space)
    keys, order = space.keys[start : start + n + 1], space.order[start : start + n + 1]
    keys[n] = 0.0
    # A step up the ladder lifts one item over each border that moves. Its gain changes sign only once.
    top, left = 0, steps
    while left > 0:
        half = left // 2
        gain, any_positive = 0.0, False
        for at in range(bands - 1):
            border = ladder[unsigned((top + half) * bands + at)]
            key = keys[unsigned(border)] * (ladder[unsigned((top + half + 1) * bands + at)] - border)
            gain += key * space.slopes[unsigned(2 * at + (key > 0))]
            any_positive |= key > 0
        climb = (gain > 0) | ((gain == 0) & any_positive)
        top, left = choose(climb, top + half + 1, top), choose(climb, left - half - 1, half)
    # Marking the borders and counting them off avoids a mispredicted branch for each band.
    crossed, at = space.order[n + 1 - start : 2 * (n + 1) - start], 0
    crossed[:] = 0
    for k in range(bands - 1):
        crossed[unsigned(ladder[unsigned(top * bands + k)])] += 1
    for position in range(n):
        at += crossed[position]
        band[unsigned(order[position])] = space.ranked[unsigned(at)]
