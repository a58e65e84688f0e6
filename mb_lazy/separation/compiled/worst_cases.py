"""The worst case of every row. The arguments are the arrays of `UncertainRows`."""

from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints
from .instructions import choose, unsigned
from .jit import compiled, inner
from .shortest_paths import FlowSpace, assign_by_flow, flow_space
from .sorting import SortSpace, assign_by_sorting, build_ladder, rank_bands, sort_space

# What makes sorting exact for a row: its bands form a chain, or only one of their ends matters.
_NOTHING, _CHAIN, _HIGH_ENDS, _LOW_ENDS = range(4)
# For `judged_size` in separator.py. The share leaves room for the rounding of a row's largest number.
TIMES_THE_MOVE, NOISE_SHARE = 100.0, 2e-9


@inner
def _larger(a: float, b: float) -> float:
    """`max` without its care for NaN."""
    return choose(a > b, a, b)


@inner
def _end_that_matters(exposure: Floats, low: Floats, high: Floats, keys: Floats) -> int:
    """Also fills `keys` with what to sort by."""
    positive, negative, symmetric = False, False, True
    for k in range(len(low)):
        symmetric &= low[k] == -high[k]
    for j in range(len(exposure)):
        positive |= exposure[j] > 0
        negative |= exposure[j] < 0
        keys[j] = abs(exposure[j]) if symmetric else exposure[j]
    if symmetric or not negative:
        return _HIGH_ENDS
    return _NOTHING if positive else _LOW_ENDS


@inner
def _worse_end(
    exposure: float, item: int, k: int, cell: int, low: Floats, high: Floats, table: Floats
) -> float:
    if cell >= 0:
        return float(table[unsigned(cell + item * len(low) + k), unsigned(exposure >= 0)])
    return float(choose(exposure >= 0, high[unsigned(k)], low[unsigned(k)]))


@compiled
def worst_cases(
    which: Ints,
    x: Floats,
    floor: Floats,
    may_sort: bool,
    out: tuple[Any, ...],
    rows: tuple[Any, ...],
    bands: tuple[Any, ...],
) -> None:
    """For each row in `which`, fill in its excess and size, and its items' bands and deviations.

    A row whose excess provably stays at or below its `floor` is skipped, and gets that bound.
    """
    item_ptr, band_count = rows[4], bands[1]
    most_items = most_bands = 0
    for row in which:
        most_items = max(most_items, item_ptr[row + 1] - item_ptr[row])
        most_bands = max(most_bands, band_count[row])
    sorting, flow = sort_space(most_items, most_bands), flow_space(most_items, most_bands)
    _each_row(which, x, floor, may_sort, out, rows, bands, np.empty(2 * most_items), sorting, flow)


@inner
def _each_row(
    which: Ints,
    x: Floats,
    floor: Floats,
    may_sort: bool,
    out: tuple[Any, ...],
    rows: tuple[Any, ...],
    band_arrays: tuple[Any, ...],
    spare: Floats,
    sorting: SortSpace,
    flow: FlowSpace,
) -> None:
    excess, size, band, deviation = out
    ptr, columns, values, rhs, item_ptr, term_ptr, term_column, term_weight = rows
    band_start, band_count, low, high, lower, upper, table_start, table = band_arrays
    single_terms = len(term_ptr) == len(term_column) + 1
    # Neighbouring rows often share their bands, and then the ranking, the ladder and the prices.
    known_start, priced_start, is_chain, prepared, steps = -1, -1, False, _NOTHING, 0

    for row in which:
        total = -rhs[row] * x[-1]
        largest = abs(total)
        for slot in range(ptr[row], ptr[row + 1]):
            term = values[unsigned(slot)] * x[unsigned(columns[unsigned(slot)])]
            total += term
            largest = _larger(largest, abs(term))
        excess[row], size[row] = total, largest
        first, n = item_ptr[row], item_ptr[row + 1] - item_ptr[row]
        if n == 0:
            continue
        exposure, chosen = spare[:n], band[first : first + n]
        if single_terms:
            for j in range(n):
                exposure[j] = term_weight[unsigned(first + j)] * x[unsigned(term_column[unsigned(first + j)])]
        else:
            for j in range(n):
                exposure[j] = 0.0
                for slot in range(term_ptr[first + j], term_ptr[first + j + 1]):
                    exposure[j] += term_weight[slot] * x[term_column[slot]]
        start, bands, cell = band_start[row], band_count[row], table_start[row]
        lows, highs = low[start : start + bands], high[start : start + bands]
        least, most = lower[start : start + bands], upper[start : start + bands]

        if cell < 0 and floor[row] > -np.inf:
            bound, lowest, highest = total, 0.0, 0.0
            for k in range(bands):
                lowest, highest = -_larger(-lowest, -lows[k]), _larger(highest, highs[k])
            for j in range(n):
                bound += _larger(lowest * exposure[j], highest * exposure[j])
            if bound <= floor[row]:
                excess[row] = bound
                continue

        shape, keys = _NOTHING, exposure
        if cell < 0 and may_sort:
            if start != known_start:
                known_start, is_chain, prepared = start, rank_bands(highs, lows, sorting), _NOTHING
            shape = _CHAIN
            if not is_chain:
                keys = spare[n : 2 * n]
                shape = _end_that_matters(exposure, lows, highs, keys)
        if shape == _NOTHING:
            for j in range(n):
                for k in range(bands):
                    amount = _worse_end(exposure[j], j, k, cell, lows, highs, table)
                    flow.gain[unsigned(j * bands + k)] = amount * exposure[j]
            if start != priced_start:
                priced_start, flow.price[:] = start, 0.0
            assign_by_flow(n, least, most, flow, chosen)
        else:
            if shape != prepared:
                if shape != _CHAIN:
                    worse_end = highs if shape == _HIGH_ENDS else lows
                    rank_bands(worse_end, worse_end, sorting)
                prepared, steps = shape, build_ladder(n, least, most, sorting)
            assign_by_sorting(keys, bands, steps, sorting, chosen)

        moving = 0.0
        for j in range(n):
            amount = _worse_end(exposure[j], j, chosen[j], cell, lows, highs, table)
            deviation[unsigned(first + j)] = amount
            total += amount * exposure[j]
            moving += abs(amount * exposure[j])
            largest = _larger(largest, abs(amount * exposure[j]))
        excess[row], size[row] = total, min(largest, _larger(TIMES_THE_MOVE * moving, NOISE_SHARE * largest))
