"""What an extended model is made from. With another `sight` it gives the same problem under other rules."""

from dataclasses import dataclass
from typing import NamedTuple

from ...core.arrays import Bools
from ...core.linear import LinearModel
from ...uncertainty.rows import UncertainRows
from ..named_data.cells import Cells
from ..named_data.data_protection import DataSet
from ..named_data.sight import Sight


class Located(NamedTuple):
    """One name's set, where it stands, and the position of its protection."""

    data: DataSet
    cells: Cells
    number: int
    at_nominal: Bools  # by row, and last the objective: where adapting variables do not bring this data in


@dataclass(frozen=True, eq=False)
class Ingredients:
    own: LinearModel  # the user's model
    protected: UncertainRows  # from `protect`
    located: list[Located]
    sight: Sight
    nonlinear: Bools  # the variables in nonlinear parts
    bands: list[object]  # of each protection
