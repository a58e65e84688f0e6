"""Opening an MPS or LP file on a solver, or refusing it with the reason."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.linear import LinearModel
from ..formats.model import read_model_file
from ..formats.text import PathLike


@contextmanager
def open_model(path: PathLike, solver: str) -> Iterator[Any]:
    """A silent model of that solver, which lives as long as the block."""
    found = read_model_file(path)
    if solver == "highs":
        from .highs import reader as highs_reader

        yield highs_reader.load(found, path)
        return
    from .gurobi import reader
    from .gurobi.host import GurobiHost

    with reader.load(found, path) as model:
        if (only := found.gurobi_only) and (
            difference := _difference(found.linear, GurobiHost(model).read(), only.has_plain_objective)
        ):
            raise InputError(
                f"Only Gurobi reads the {only.part} in {path}, but it misreads {difference} there. "
                "Rewrite that as Gurobi's reference describes the format, or export the model from Gurobi."
            )
        yield model


def _difference(ours: LinearModel, theirs: LinearModel, with_objective: bool) -> str | None:
    """Where Gurobi's reading of the linear part departs from ours. It may have more columns."""
    ours = ours.with_ranges_folded()
    place = np.array([theirs.column_index.get(name, -1) for name in ours.names], np.int64)
    if (place < 0).any():
        return f"the variable {ours.names[place.argmin()]!r}"
    if ours.height != theirs.height:
        return "the number of rows"
    if ours.maximize != theirs.maximize or (with_objective and not np.isclose(ours.offset, theirs.offset)):
        return "the objective"
    point = np.random.default_rng(0).uniform(1, 2, theirs.width)
    rows = np.isclose(
        [ours.matrix.times(point[place]), ours.row_lower, ours.row_upper],
        [theirs.matrix.times(point), theirs.row_lower, theirs.row_upper],
    ).all(axis=0)
    if not rows.all():
        return f"the row {theirs.row_names[rows.argmin()]!r}"
    # Gurobi makes the variables of logical constraints binary, whatever the file says.
    columns = theirs.of_kind("B")[place] | (
        np.isclose([ours.lower, ours.upper], [theirs.lower[place], theirs.upper[place]]).all(axis=0)
        & (ours.of_kind("C") == theirs.of_kind("C")[place])
    )
    if with_objective:
        columns &= np.isclose(ours.cost, theirs.cost[place])
    return None if columns.all() else f"the variable {ours.names[columns.argmin()]!r}"
