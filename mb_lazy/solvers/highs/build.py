"""HiGHS models made by mb_lazy."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np

from ...core.arrays import Floats, Sparse
from ...core.errors import SolverError
from ...core.linear import LinearModel

# In the order of highspy.HighsVarType. HiGHS does not enforce an implicit integer, so it is continuous.
KINDS = "CISNC"
SMALLEST = 1e-12  # the least value of small_matrix_value, up to which HiGHS drops coefficients


def require_ok(status: highspy.HighsStatus, doing: str) -> None:
    """A warning here means crossed bounds, which the solve reports, or tiny coefficients: see `admit`."""
    if status == highspy.HighsStatus.kError:
        advice = " It refuses coefficients of 1e15 and more: rescale the model." * doing.startswith("adding")
        raise SolverError(f"HiGHS failed while {doing}.{advice}")


def option(highs: highspy.Highs, name: str) -> Any:
    status, value = highs.getOptionValue(name)
    require_ok(status, f"reading the option {name}")
    return value


def set_options(highs: highspy.Highs, **values: Any) -> None:
    for name, value in values.items():
        require_ok(highs.setOptionValue(name, value), f"setting {name} to {value!r}")


def silent_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


@contextmanager
def options_set(highs: highspy.Highs, **values: Any) -> Iterator[None]:
    before = {name: option(highs, name) for name in reversed(values)}
    try:
        set_options(highs, **values)
        yield
    finally:
        set_options(highs, **before)


def admit(highs: highspy.Highs, values: Floats) -> None:
    """Have HiGHS keep these coefficients, if it can. The option is also a MIP's epsilon, so it mostly stays."""
    sizes = np.abs(values)
    if ((sizes > SMALLEST) & (sizes <= option(highs, "small_matrix_value"))).any():
        set_options(highs, small_matrix_value=SMALLEST)


def add_rows(highs: highspy.Highs, matrix: Sparse, lower: Floats, upper: Floats) -> None:
    admit(highs, matrix.values)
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
    require_ok(highs.changeObjectiveSense(highspy.ObjSense(int(linear.sense))), "setting the sense")
    require_ok(highs.changeObjectiveOffset(linear.offset), "setting the offset")
    if linear.is_discrete:
        kinds = np.array([KINDS.index(kind) for kind in linear.kinds.replace("B", "I")], dtype=np.uint8)
        every = np.arange(linear.width, dtype=np.int32)
        require_ok(highs.changeColsIntegrality(linear.width, every, kinds), "marking the integers")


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
