"""A linear model from a user's arrays, checked."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from .arguments import finite_array
from .errors import InputError, require_choice
from .linear import LinearModel, to_sparse, with_infinities

_SENSES = ("<=", ">=", "==", "<", ">", "=")


def linear_model(
    c: ArrayLike,
    A: Any,
    b: ArrayLike,
    sense: str | Sequence[str] = "<=",
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    integer: ArrayLike = False,
    maximize: bool = False,
    names: Sequence[str] | None = None,
    row_names: Sequence[str] | None = None,
) -> LinearModel:
    given: Any = A if scipy.sparse.issparse(A) else finite_array("A", A)
    if given.ndim != 2:
        raise InputError(f"A has shape {given.shape}. Give a matrix with one row per constraint.")
    matrix = scipy.sparse.csr_array(given, dtype=float, copy=True)
    finite_array("A", matrix.data)
    matrix.sum_duplicates()
    height, width = matrix.shape
    senses = _fitted("sense", sense, height, "row")
    for value in set(senses.tolist()):
        require_choice("sense", value, _SENSES)
    first = senses.astype("U1")
    rhs = _fitted("b", finite_array("b", b), height, "row")
    bounds = []
    for argument, values in (("lower", lower), ("upper", upper)):
        finite_array(argument, np.nan_to_num(np.asarray(values), nan=np.nan))
        bounds.append(with_infinities(_fitted(argument, values, width, "column")))
    whole = _fitted("integer", integer, width, "column").astype(bool)
    binary = whole & (bounds[0] == 0) & (bounds[1] == 1)
    return LinearModel(
        matrix=to_sparse(matrix),
        row_lower=np.where(first == "<", -np.inf, rhs),
        row_upper=np.where(first == ">", np.inf, rhs),
        lower=bounds[0],
        upper=bounds[1],
        cost=_fitted("c", finite_array("c", c), width, "column"),
        kinds="".join(np.where(binary, "B", np.where(whole, "I", "C"))),
        row_names=_names("row_names", row_names, height, "row"),
        names=_names("names", names, width, "x"),
        maximize=maximize,
    )


def _fitted(argument: str, values: Any, size: int, axis: str) -> np.ndarray:
    array = np.asarray(values)
    if array.shape not in ((), (size,)):
        raise InputError(
            f"{argument} has shape {array.shape} but A has {size} {axis}s. Give one entry for each."
        )
    return np.broadcast_to(array, size).copy()


def _names(argument: str, names: Sequence[str] | None, size: int, stem: str) -> list[str]:
    if names is None:
        return [f"{stem}[{k}]" for k in range(size)]
    if len(names) != size:
        raise InputError(f"{argument} has {len(names)} entries but {size} are needed. Give one for each.")
    return list(map(str, names))
