"""A Gurobi model whose numbers are changed for a while. HiGHS needs none, as its workspaces load a `LinearModel`."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import numpy as np
import scipy.sparse

from ..core.linear import LinearModel
from . import host_for
from .gurobi.build import senses_and_rhs
from .gurobi.copies import private_copy
from .gurobi.host import GurobiHost
from .interface import Host


class Renumbered:
    def __init__(self, model: Any, host: Host, numbers: LinearModel) -> None:
        self.model, self.host, self._numbers = model, host, numbers
        self._rows, self._columns = host.objects("row"), host.objects("variable")

    def become(self, after: LinearModel) -> None:
        """`after` has the same rows and columns, and keeps each range's total."""
        model, before, rows, columns = self.model, self._numbers, self._rows, self._columns
        self._numbers = after
        old, new = (senses_and_rhs(own.row_lower, own.row_upper)[1] for own in (before, after))
        ranges = [row for _, row, _, _ in after.range_columns]
        new[ranges] = old[ranges]
        for name, bearers, was, now in (
            ("RHS", rows, old, new),
            ("LB", columns, before.lower, after.lower),
            ("UB", columns, before.upper, after.upper),
            ("Obj", columns, before.cost, after.cost),
        ):
            if changed := np.flatnonzero(was != now).tolist():
                model.setAttr(name, [bearers[k] for k in changed], now[changed].tolist())
        if after.offset != before.offset:
            model.ObjCon = after.offset
        if after.matrix is not before.matrix:
            first, second = (
                scipy.sparse.csr_array(own.matrix[::-1], (own.height, own.width)) for own in (before, after)
            )
            row, column = (first - second).nonzero()
            for i, j, value in zip(row, column, second[row, column] if len(row) else (), strict=True):
                model.chgCoeff(rows[i], columns[j], value)
        model.update()


@contextmanager
def renumbered(model: Any, host: Host, numbers: LinearModel, in_place: bool) -> Iterator[Renumbered]:
    """A private copy; or the model itself, which gets its `numbers` back and is left without a solution."""
    assert isinstance(host, GurobiHost)
    if in_place:
        host.restore()
    with nullcontext(model) if in_place else private_copy(model, host._helpers) as own:
        found = Renumbered(own, host if in_place else host_for(own), numbers)
        try:
            yield found
        finally:
            if in_place:
                found.become(numbers)
