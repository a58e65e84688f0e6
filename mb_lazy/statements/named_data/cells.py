"""The places of a model in which a number can stand."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints, owners
from ...core.linear import LinearModel

NOWHERE = -1  # for the row or the column of a cell that has none


class Kind(IntEnum):
    ROW_LOWER, ROW_UPPER, LOWER, UPPER, COST, OFFSET, COEFFICIENT = range(7)


_WORDS = (
    "the right-hand side of row {row}",
    "the right-hand side of row {row}",
    "the lower bound of {variable}",
    "the upper bound of {variable}",
    "the cost of {variable}",
    "the objective's constant",
    "the coefficient of {variable} in row {row}",
)


class Cells(NamedTuple):
    """Each cell grows by `slope` for each unit by which an `entry` of the data does."""

    kind: Ints
    row: Ints
    column: Ints
    entry: Ints
    slope: Floats

    def take(self, chosen: Ints | Bools) -> "Cells":
        return Cells(*(values[chosen] for values in self))  # type: ignore[arg-type]

    def of_kind(self, *kinds: Kind) -> "Cells":
        return self.take(np.isin(self.kind, kinds))


def _starts(model: LinearModel) -> Ints:
    return np.cumsum([0, model.height, model.height, model.width, model.width, model.width, 1])


def numbered(model: LinearModel) -> tuple[Ints, Floats]:
    """A rising number for each cell that is not an absent coefficient, and its value."""
    first, matrix = _starts(model)[-1], model.matrix
    # A range's own column only repeats what the row's two sides say.
    bounds = (np.where(model.visible, bound, 0.0) for bound in (model.lower, model.upper))
    return (
        np.concatenate([np.arange(first), first + owners(matrix.ptr) * model.width + matrix.columns]),
        np.concatenate(
            [model.row_lower, model.row_upper, *bounds, model.cost, [model.offset], matrix.values]
        ),
    )


def values_at(numbers: Ints, values: Floats, wanted: Ints) -> Floats:
    """Zero for a number that is not among the rising `numbers`."""
    if not len(numbers):
        return np.zeros(len(wanted))
    at = np.minimum(np.searchsorted(numbers, wanted), len(numbers) - 1)
    return np.where(numbers[at] == wanted, values[at], 0.0)


def places(model: LinearModel, numbers: Ints) -> tuple[Ints, Ints, Ints]:
    """The kind, row and column of numbered cells."""
    starts = _starts(model)
    kind = np.searchsorted(starts, numbers, side="right") - 1
    rest, is_coefficient = numbers - starts[kind], kind == Kind.COEFFICIENT
    row, column = np.divmod(rest, max(model.width, 1))
    row = np.where(is_coefficient, row, np.where(kind <= Kind.ROW_UPPER, rest, NOWHERE))
    has_column = (kind >= Kind.LOWER) & (kind <= Kind.COST)
    return kind, row, np.where(is_coefficient, column, np.where(has_column, rest, NOWHERE))


def written(model: LinearModel, cells: Cells) -> Floats:
    """What the model holds in these cells."""
    row, column = np.maximum(cells.row, 0), np.maximum(cells.column, 0)
    rest = np.where(cells.kind == Kind.COEFFICIENT, row * model.width + column, row + column)
    return values_at(*numbered(model), _starts(model)[cells.kind] + rest)


def in_words(model: LinearModel, kind: int, row: int, column: int) -> str:
    return _WORDS[kind].format(
        row=repr(model.row_names[row]) if row != NOWHERE else "",
        variable=repr(model.names[column]) if column != NOWHERE else "",
    )
