"""The separation kernel on plain arrays, for callbacks and decompositions written by hand."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from ..core.arguments import finite_array, number_between
from ..core.arrays import Floats, Ints
from ..core.errors import InputError
from ..core.linear import LinearModel
from ..core.matrices import linear_model
from ..core.options import Engine
from ..core.selection import Axis, Selection
from ..separation.separator import Separator
from ..statements.coefficients.expand import expand
from ..statements.coefficients.protection import request
from ..uncertainty.bands import Bands
from ..uncertainty.oracle import Oracle


@dataclass(frozen=True, eq=False)
class Cuts:
    """`A @ x <= b`: the worst scenario of each row in `rows`. A `>=` row comes negated."""

    rows: Ints
    A: "scipy.sparse.csr_array"
    b: Floats


class _Positions:
    def __init__(self, model: LinearModel) -> None:
        self._width = model.width

    def keys(self, axis: Axis, thing: object) -> list[Any] | None:
        if not isinstance(thing, int | np.integer):
            return None
        if not 0 <= thing < self._width:
            raise InputError(f"A has {self._width} columns, so none at {thing}. Count them from 0.")
        return [int(thing)]

    def locate(self, axis: Axis, keys: list[Any], model: LinearModel) -> Ints:
        return np.array(keys, dtype=np.int64)


class UncertainMatrix:
    """The rows `A @ x (sense) b` under uncertainty, with no model or solver. Use one per thread.

    The other arguments are those of `protect`, with column numbers for variables.
    """

    def __init__(
        self,
        A: Any,
        b: ArrayLike,
        bands: Bands | Oracle,
        *,
        sense: str | Sequence[str] = "<=",
        variables: Any = None,
        exact: str | None = None,
        scale: Any = None,
        table: Any = None,
        rhs: bool = False,
        groups: Any = None,
        separation: Engine = "auto",
    ) -> None:
        model = linear_model(0.0, A, b, sense)
        if (model.row_lower == model.row_upper).any():
            raise InputError("sense holds an equality, which cannot be protected. Use '<=' or '>='.")
        positions, everything = _Positions(model), Selection("row", ["*"])
        protection = request(
            positions,
            everything,
            bands,
            variables=variables,
            exact=exact,
            scale=scale,
            table=table,
            rhs=rhs,
            groups=groups,
        )
        self._separator = Separator(
            expand(model, [protection], positions, strict=True, keep_certain=True), separation
        )

    def __repr__(self) -> str:
        rows = self._separator.rows
        return f"<UncertainMatrix of {len(rows):,} rows and {rows.width:,} columns>"

    def _point(self, x: ArrayLike) -> Floats:
        values, width = finite_array("x", x), self._separator.rows.width
        if values.shape != (width,):
            raise InputError(
                f"x has shape {values.shape} but A has {width} columns. Give one value for each."
            )
        return np.append(values, 1.0)

    def slack(self, x: ArrayLike) -> Floats:
        """Each row's slack in its worst case; negative where `x` is not robust."""
        return 0.0 - self._separator.excess(self._point(x), screen=False).amount

    def cuts(self, x: ArrayLike, tolerance: float = 1e-6) -> Cuts:
        """Cut (7) for each row whose slack is below `-tolerance`. Pass `-inf` for every row."""
        separator, point = self._separator, self._point(x)
        excess = separator.excess(point, screen=number_between("tolerance", tolerance, -np.inf) >= 0)
        violated = np.flatnonzero(excess.amount > tolerance)
        (ptr, columns, values), rhs, _, _ = separator.cuts(separator.latest(violated))
        unit = separator.rows.unit[violated]
        values = values * np.repeat(unit, np.diff(ptr))
        return Cuts(
            violated, scipy.sparse.csr_array((values, columns, ptr), (len(rhs), len(point) - 1)), rhs * unit
        )
