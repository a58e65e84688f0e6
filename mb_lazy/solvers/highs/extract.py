"""The arrays of a highspy model."""

import struct
from typing import Any, NamedTuple

import highspy
import numpy as np
import scipy.sparse

from ...core.linear import LinearModel, to_sparse, with_infinities
from .build import KINDS


class _Raw(NamedTuple):
    """A model as highspy hands it over. Comparing two of these is far cheaper than converting one."""

    matrix: tuple[list[Any], ...]  # values, indices, starts
    by_column: bool
    bounds: tuple[list[float], ...]
    cost: bytes
    kinds: list[highspy.HighsVarType]
    row_names: list[str]
    names: list[str]
    offset: float
    maximize: bool
    is_quadratic: bool


def _raw(highs: Any) -> _Raw:
    lp = highs.getLp()
    stored = lp.a_matrix_
    return _Raw(
        (stored.value_, stored.index_, stored.start_),
        stored.format_ == highspy.MatrixFormat.kColwise,
        (lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_),
        np.asarray(lp.col_cost_, dtype=float).tobytes(),
        lp.integrality_,
        lp.row_names_,
        lp.col_names_,
        lp.offset_,
        lp.sense_ == highspy.ObjSense.kMaximize,
        highs.getHessianNumNz() > 0,
    )


def _numbers(values: list[Any], code: str) -> Any:
    return np.frombuffer(struct.pack(f"{len(values)}{code}", *values), code)  # twice as fast as np.array


def _converted(raw: _Raw) -> LinearModel:
    row_lower, row_upper, lower, upper = (with_infinities(_numbers(values, "d")) for values in raw.bounds)
    shape = len(row_lower), len(lower)
    arrays = tuple(_numbers(values, code).copy() for values, code in zip(raw.matrix, "dii", strict=True))
    matrix = (
        scipy.sparse.csc_array(arrays, shape).tocsr()
        if raw.by_column
        else scipy.sparse.csr_array(arrays, shape)
    )
    return LinearModel(
        matrix=to_sparse(matrix),
        row_lower=row_lower,
        row_upper=row_upper,
        lower=lower,
        upper=upper,
        cost=np.frombuffer(raw.cost).copy(),
        kinds="".join([KINDS[int(kind)] for kind in raw.kinds]) or "C" * shape[1],
        row_names=_named(raw.row_names, shape[0], "r"),
        names=_named(raw.names, shape[1], "c"),
        offset=raw.offset,
        maximize=raw.maximize,
        extras=("a quadratic objective",) * raw.is_quadratic,
    )


class Extractor:
    def __init__(self, highs: highspy.Highs) -> None:
        self._highs = highs
        self._last: tuple[_Raw, LinearModel] | None = None

    def read(self) -> LinearModel:
        raw = _raw(self._highs)
        if self._last is None or self._last[0] != raw:
            self._last = raw, _converted(raw).with_ranges_folded()
        return self._last[1]


def _named(names: list[str], count: int, letter: str) -> list[str]:
    if len(names) == count and all(names):
        return names
    return [name or f"{letter}{k}" for k, name in enumerate(names + [""] * (count - len(names)))]
