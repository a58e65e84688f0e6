"""HiGHS models made by mb_lazy."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np

from ...core.arrays import Floats, Sparse
from ...core.errors import SolverError
from ...core.linear import LinearModel

KINDS = "CISN"  # in the order of highspy.HighsVarType


def require_ok(status: highspy.HighsStatus, doing: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError(
            f"HiGHS failed while {doing}. It refuses coefficients of 1e15 and more: rescale the model."
        )


def silent_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


@contextmanager
def options_set(highs: highspy.Highs, **values: Any) -> Iterator[None]:
    before = {name: highs.getOptionValue(name)[1] for name in values}
    try:
        for name, value in values.items():
            highs.setOptionValue(name, value)
        yield
    finally:
        for name, value in reversed(before.items()):
            highs.setOptionValue(name, value)


def add_rows(highs: highspy.Highs, matrix: Sparse, lower: Floats, upper: Floats) -> None:
    ptr, columns = matrix.ptr.astype(np.int32), matrix.columns.astype(np.int32)
    require_ok(
        highs.addRows(len(lower), lower, upper, len(columns), ptr, columns, matrix.values), "adding rows"
    )


def pass_model(highs: highspy.Highs, linear: LinearModel) -> None:
    """Into an empty `highs`."""
    lower, upper = linear.lower, linear.upper
    if "B" in linear.kinds:
        binary = linear.of_kind("B")
        lower, upper = np.where(binary, linear.domain[0], lower), np.where(binary, linear.domain[1], upper)
    none = np.empty(0, np.int32)
    require_ok(
        highs.addCols(linear.width, linear.cost, lower, upper, 0, none, none, np.empty(0)), "adding columns"
    )
    add_rows(highs, linear.matrix, linear.row_lower, linear.row_upper)
    highs.changeObjectiveSense(highspy.ObjSense(int(linear.sense)))
    highs.changeObjectiveOffset(linear.offset)
    if linear.is_discrete:
        kinds = np.array([KINDS.index(kind) for kind in linear.kinds.replace("B", "I")], dtype=np.uint8)
        highs.changeColsIntegrality(linear.width, np.arange(linear.width, dtype=np.int32), kinds)


def pass_names(highs: highspy.Highs, row_names: list[str], names: list[str]) -> None:
    for row, name in enumerate(row_names):
        highs.passRowName(row, name)
    for column, name in enumerate(names):
        highs.passColName(column, name)


def to_highs(linear: LinearModel) -> highspy.Highs:
    highs = silent_highs()
    pass_model(highs, linear)
    pass_names(highs, linear.row_names, linear.names)
    return highs
