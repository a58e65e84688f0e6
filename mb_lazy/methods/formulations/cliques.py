"""Cliques: sets of binary variables of which the certain rows allow at most one to be 1."""

import numpy as np

from ...core.arrays import Bools, Ints, Sparse, count_segments, owners
from ...core.linear import LinearModel

_OVER_HALF = 0.5001


def cliques_by_column(model: LinearModel, certain: Bools, binary: Bools) -> Sparse:
    """For each entry of `binary`, the rows whose clique it belongs to.

    In a row whose terms cannot be negative, the binaries that take over half of the limit form a clique.
    """
    which = np.flatnonzero(certain & (model.row_upper >= _OVER_HALF) & np.isfinite(model.row_upper))
    ptr, columns, values = model.matrix.take(which)
    row = owners(ptr)
    only_adds = count_segments((values < 0) | (model.domain[0][columns] < 0), ptr) == 0
    member = only_adds[row] & binary[columns] & (values > _OVER_HALF * model.row_upper[which[row]])
    return Sparse.from_entries(len(binary), columns[member], which[row[member]], values[member])


def share_out(cliques: Sparse, row: Ints, column: Ints) -> Ints:
    """A label for each term of the uncertain rows, shared only within one row and one clique.

    A term joins the clique that holds most of its row. Labels rise with the row.
    """
    ptr, choices, _ = cliques.take(column)
    term, alone = owners(ptr), int(choices.max(initial=0)) + 1
    span = alone + len(column)
    _, pair, holds = np.unique(row[term] * span + choices, return_inverse=True, return_counts=True)
    order = np.lexsort((choices, -holds[pair], term))
    label, has_choice = alone + np.arange(len(column)), ptr[1:] > ptr[:-1]
    label[has_choice] = choices[order[ptr[:-1][has_choice]]]
    return row * span + label
