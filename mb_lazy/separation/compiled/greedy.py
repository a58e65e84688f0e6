"""The sweep behind separation/greedy_cuts.py.

A level falls from the largest size to zero. Each item holds the x of its terms that reach the level, and
a heap keeps the `count` items that hold most. A term is charged for all the way below its own size during
which its item is in the heap.
"""

import numpy as np

from ...core.arrays import Floats, Ints
from .heap import EMPTY, insert, remove
from .jit import compiled


@compiled
def greedy_charges(
    which: Ints,
    x: Floats,
    low: Floats,
    high: Floats,
    terms: tuple[Ints, Ints, Ints, Floats],
    layers: tuple[Ints, Floats, Ints],
) -> Floats:
    """A coefficient for each term of the rows `which`, end to end.

    `terms` are pointers by row, and then column, item within the row, and size, by falling size.
    `layers` are pointers by row, steps and counts. Each layer's threshold lies from `low` to `high`.
    """
    ptr, column, item, size = terms
    layer_ptr, step, count = layers
    total = longest = 0
    for row in which:
        total += ptr[row + 1] - ptr[row]
        longest = max(longest, ptr[row + 1] - ptr[row])
    charges, links = np.zeros(total), np.empty(3 * longest, np.int64)
    # An item has spent `spent - inside * level` in the heap so far.
    held, spent, inside = np.empty(longest), np.empty(longest), np.empty(longest)
    out = 0
    for row in which:
        first, length = ptr[row], ptr[row + 1] - ptr[row]
        for layer in range(layer_ptr[row], layer_ptr[row + 1]):
            for k in range(length):
                held[k] = spent[k] = inside[k] = 0.0
            root, members, end = EMPTY, 0, first
            while end < first + length and size[end] > low[layer]:
                own, level = item[end], min(size[end], high[layer])
                charges[out + end - first] += step[layer] * (
                    size[end] - level - (spent[own] - inside[own] * level)
                )
                more, leaving = held[own] + x[column[end]], EMPTY
                if inside[own]:
                    leaving = own
                elif members == count[layer] and more > held[root]:
                    leaving = root
                if leaving != EMPTY:
                    root = remove(root, leaving, held, links)
                    spent[leaving], inside[leaving], members = spent[leaving] - level, 0.0, members - 1
                held[own] = more
                if members < count[layer]:
                    root = insert(root, own, held, links)
                    spent[own], inside[own], members = spent[own] + level, 1.0, members + 1
                end += 1
            for term in range(first, end):
                own = item[term]
                charges[out + term - first] += step[layer] * (spent[own] - inside[own] * low[layer])
        out += length
    return charges
