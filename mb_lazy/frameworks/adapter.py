"""What each tool's adapter does: it turns the tool's model into ours, and writes values back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
import scipy.sparse

from ..core.arrays import Bools, Floats, Sparse
from ..core.errors import InputError, UnsupportedError
from ..core.linear import LinearModel, to_sparse, with_infinities
from ..core.results import Status
from ..core.selection import Axis
from ..statements.named_data.cells import Kind, in_words, numbered, places


@dataclass(frozen=True, slots=True)
class Member:
    """One row or variable. Its name finds it again after edits, and is never taken for a pattern."""

    name: str


class Plan(NamedTuple):
    """In the order of the last reading."""

    values: Floats
    is_unused: Bools  # by variable: whether no row and no cost holds it
    objective: float
    slacks: Floats  # the right-hand side less the row's value, at the nominal data
    prices: Floats | None  # of an optimal LP: the objective's change per unit of each right-hand side


class Adapter(Protocol):
    def read(self) -> LinearModel:
        """Refuses, by name, what is not linear."""
        ...

    def entries(self, axis: Axis, thing: Any) -> Sequence[Member | str] | None:
        """What an object of the tool stands for; None if it is no row or variable, or not on that axis.

        A whole indexed component is given by its name, so that members which are added later count too.
        """
        ...

    def values(self) -> Floats:
        """What the variables of the last reading hold, with NaN for no value."""
        ...

    def load(self, status: Status | None, plan: Plan | None) -> None:
        """Without a plan, no earlier value may stay. The status is None after a solve that raised."""
        ...


class Rows:
    """Collects the rows of a tool that hands them over one by one."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self._ptr = [0]
        self._columns: list[int] = []
        self._values: list[float] = []

    def add(self, name: str, columns: Any, values: Any, lower: float, upper: float) -> None:
        self._columns += columns
        self._values += values
        self._ptr.append(len(self._columns))
        self.names.append(name)
        self.lower.append(lower)
        self.upper.append(upper)

    def matrix(self, width: int) -> Sparse:
        arrays = np.array(self._values, float), np.array(self._columns, np.int64), np.array(self._ptr)
        return to_sparse(scipy.sparse.csr_array(arrays, (len(self.names), width)))


def bounds(values: Sequence[float | None], absent: float) -> Floats:
    return with_infinities([absent if value is None else value for value in values])


def not_linear(what: str, remedy: str = "Reformulate it with linear rows, or remove it") -> UnsupportedError:
    return UnsupportedError(f"{what}, and mb_lazy takes only linear models from this tool. {remedy}.")


def foreign(name: str) -> InputError:
    return InputError(f"{name!r} is not part of the attached model. Use that model's own objects.")


def require_numbers(model: LinearModel) -> None:
    """These tools let a gap in the data through, where a solver would have refused it."""
    numbers, values = numbered(model)
    if len(odd := np.flatnonzero(~np.isfinite(values))):
        kind, row, column = places(model, numbers[odd])
        is_lower, is_upper = (
            np.isin(kind, k) for k in ((Kind.ROW_LOWER, Kind.LOWER), (Kind.ROW_UPPER, Kind.UPPER))
        )
        for k in np.flatnonzero(~((is_lower & (values[odd] < 0)) | (is_upper & (values[odd] > 0))))[:1]:
            where = in_words(model, kind[k], row[k], column[k])
            raise InputError(f"In the model, {where} is {values[odd[k]]}. Give it a finite number.")
