"""Cut (7) of the paper's section 3: the row as it stands in one scenario.

    sum_j (a_j + sum_k d_jk f_jk) x_j <= b

`f_jk` is 1 where the min-cost flow puts coefficient j into band k, in which it deviates by `d_jk`. Every
robust point meets the cut, and the point for which the flow was found does not.
"""

import numpy as np

from ..core.arrays import Floats, Ints
from .compiled.jit import compiled

# Of a coefficient that its deviation cancels. What rounding leaves of it would bound an unbounded model.
_RESIDUE = 1e-14


@compiled
def scenario_rows(
    which: Ints,
    deviation: Floats,
    constant_column: int,
    unit: Floats,
    ptr: Ints,
    columns: Ints,
    values: Floats,
    rhs: Floats,
    item_ptr: Ints,
    term_ptr: Ints,
    term_slot: Ints,
    term_weight: Floats,
) -> tuple[Ints, Ints, Floats, Floats, Floats]:
    """Cut (7) for each of `which`, whose deviations lie end to end, divided by the row's unit.

    Returns the matrix in three arrays, the right-hand sides, and how far each of those deviated.
    """
    entries = 0
    for row in which:
        entries += ptr[row + 1] - ptr[row]
    cut_ptr, cut_columns, cut_values = (
        np.zeros(len(which) + 1, np.int64),
        np.empty(entries, np.int64),
        np.empty(entries),
    )
    cut_rhs, rhs_deviation = np.empty(len(which)), np.zeros(len(which))
    out = taken = 0
    for k, row in enumerate(which):
        shift = out - ptr[row]
        for slot in range(ptr[row], ptr[row + 1]):
            cut_values[slot + shift] = values[slot]
        for item in range(item_ptr[row], item_ptr[row + 1]):
            for term in range(term_ptr[item], term_ptr[item + 1]):
                cut_values[term_slot[term] + shift] += deviation[taken] * term_weight[term]
                if columns[term_slot[term]] == constant_column:
                    rhs_deviation[k] = deviation[taken]
            taken += 1
        cut_rhs[k] = rhs[row] / unit[row]
        for slot in range(ptr[row], ptr[row + 1]):
            value = cut_values[slot + shift] / unit[row]
            if columns[slot] == constant_column:
                cut_rhs[k] -= value
            elif abs(cut_values[slot + shift]) > _RESIDUE * abs(values[slot]):
                cut_columns[out], cut_values[out] = columns[slot], value
                out += 1
        cut_ptr[k + 1] = out
    return cut_ptr, cut_columns[:out], cut_values[:out], cut_rhs, rhs_deviation
