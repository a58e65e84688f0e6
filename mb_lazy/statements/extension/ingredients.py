"""What an extended model is made from. With another `sight` it gives the same problem under other rules."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints, Sparse, count_segments, pointers
from ...core.linear import LinearModel
from ...uncertainty.rows import UncertainRows
from ..named_data.cells import Cells, Kind
from ..named_data.data_protection import DataSet
from ..named_data.sight import Sight
from .exposures import Terms, constants, summed


class Located(NamedTuple):
    """One name's set, where it stands, and the position of its protection."""

    data: DataSet
    cells: Cells
    number: int
    at_nominal: Bools  # by row, and last the objective: where adapting variables do not bring this data in


@dataclass(frozen=True, eq=False)
class Ingredients:
    """Entries are numbered through all names."""

    own: LinearModel  # the user's model
    protected: UncertainRows  # from `protect`
    located: list[Located]
    sight: Sight
    nonlinear: Bools  # the variables in nonlinear parts
    bands: list[object]  # of each protection

    @cached_property
    def first(self) -> Ints:
        """Each name's first entry, and then the end."""
        return pointers(np.array([len(part.data.keys) for part in self.located], dtype=np.int64))

    @cached_property
    def name_of(self) -> Ints:
        return np.repeat(np.arange(len(self.located)), np.diff(self.first))

    @cached_property
    def scale(self) -> Floats:
        return np.concatenate([part.data.scale for part in self.located])

    @cached_property
    def labels(self) -> list[str]:
        return [label for part in self.located for label in part.data.keys.labels]

    @cached_property
    def cells(self) -> Cells:
        """Where the entries that move stand."""
        shifted = [
            p.cells._replace(entry=p.cells.entry + k) for p, k in zip(self.located, self.first, strict=False)
        ]
        cells = Cells(*map(np.concatenate, zip(*shifted, strict=True)))
        return cells.take(self.scale[cells.entry] != 0)

    @cached_property
    def moves(self) -> Cells:
        """The same, with the slope for a deviation by the entry's scale."""
        return self.cells._replace(slope=self.cells.slope * self.scale[self.cells.entry])

    @cached_property
    def is_fixed(self) -> Bools:
        return self._stays_equal(self.own.lower, self.own.upper, Kind.LOWER, Kind.UPPER)

    @cached_property
    def is_equality(self) -> Bools:
        return self._stays_equal(self.own.row_lower, self.own.row_upper, Kind.ROW_LOWER, Kind.ROW_UPPER)

    def _stays_equal(self, lower: Floats, upper: Floats, *kinds: Kind) -> Bools:
        """Where the two ends are equal whatever the data is."""
        kind, row, column, entry, slope = self.moves.of_kind(*kinds)
        differences = summed(
            constants(np.maximum(row, column), entry, np.where(kind == kinds[0], -slope, slope))
        )
        equal = lower == upper
        equal[differences.row] = False
        return equal

    def flags(self, variables: Ints | list[int]) -> Bools:
        """By column."""
        flags = np.zeros(self.own.width, dtype=bool)
        flags[variables] = True
        return flags

    def rows_with(self, columns: Bools) -> Bools:
        return count_segments(columns[self.own.matrix.columns], self.own.matrix.ptr) > 0

    def with_objective(self, matrix: Sparse) -> Sparse:
        """As the row after its last."""
        used = np.flatnonzero(self.own.cost)
        return Sparse.stack([matrix, Sparse(np.array([0, len(used)]), used, self.own.cost[used])])

    def muted(self) -> Bools:
        """By name and row, the objective last: where that data is left out."""
        return np.array([part.at_nominal for part in self.located])

    def heard(self, terms: Terms, is_muted: Bools) -> Terms:
        """Less what is muted. No row that was added is."""
        is_own = terms.row < self.own.height
        return terms.take(~(is_own & is_muted[self.name_of[terms.entry], terms.row * is_own]))
