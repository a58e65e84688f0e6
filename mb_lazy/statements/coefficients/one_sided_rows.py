"""The one-sided inequalities that a protection applies to."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Bools, Floats, Ints, Sparse
from ...core.errors import InputError, UnsupportedError
from ...core.linear import MULTIPLE_OBJECTIVES, LinearModel
from ...core.selection import GONE
from ...uncertainty.rows import OBJECTIVE

_FOR_EQUALITIES = (
    "State the uncertain data with protect_against, and name with adapt the variable that takes up the "
    "difference, such as stock."
)


@dataclass(frozen=True, eq=False)
class Sides:
    """One-sided rows as the user wrote them, before any is negated."""

    matrix: Sparse
    rhs: Floats
    sign: Floats
    source: Ints
    position: Ints  # in the `rows` argument


def row_sides(model: LinearModel, chosen: Ints, named: Bools, claimed: Bools, strict: bool) -> Sides:
    position = np.flatnonzero(chosen != GONE)
    if strict and not len(position):
        raise InputError(
            "rows holds only rows that are deactivated, masked or removed. Give some that count."
        )
    position = position[~claimed[chosen[position]]]
    equality = model.row_lower[chosen[position]] == model.row_upper[chosen[position]]
    if len(refused := position[equality & named[position]]):
        raise InputError(
            f"Row {model.row_names[chosen[refused[0]]]!r} is an equality, which cannot hold for two different "
            f"values of a coefficient. {_FOR_EQUALITIES}"
        )
    if strict and equality.all():
        raise InputError(
            "rows matches only equalities, which cannot hold for two different values of a coefficient. "
            f"{_FOR_EQUALITIES}"
        )
    position = position[~equality]
    rows, first = np.unique(chosen[position], return_index=True)
    claimed[rows] = True
    bounds = np.column_stack([model.row_upper[rows], model.row_lower[rows]])
    which, is_lower = np.nonzero(np.isfinite(bounds))
    source = rows[which]
    everything = np.array_equal(source, np.arange(model.height))
    matrix = model.matrix if everything else model.matrix.take(source)
    return Sides(matrix, bounds[which, is_lower], 1.0 - 2.0 * is_lower, source, position[first][which])


def objective_side(model: LinearModel) -> Sides:
    if MULTIPLE_OBJECTIVES in model.extras:
        raise UnsupportedError(
            "protect_objective cannot be used with multiple objectives. Give the uncertain objective a "
            "variable of its own, bound it by a row, and protect that row."
        )
    used = np.flatnonzero(model.cost)
    matrix = Sparse(
        np.array([0, len(used) + 1]), np.append(used, model.width), np.append(model.cost[used], 0)
    )
    return Sides(matrix, np.zeros(1), np.array([model.sense]), np.array([OBJECTIVE]), np.zeros(1, np.int64))
