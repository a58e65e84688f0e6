"""Opening an MPS or LP file on a solver, or refusing it with the reason."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from ..core.errors import InputError, LicenceError, SolverError, UnsupportedError, warn
from ..core.linear import LinearModel
from ..formats.model import read_model_file
from ..formats.model.lp_names import has_term_as_name, is_by_gurobi
from ..formats.model.parsed import BeyondGrammar, ModelFile
from ..formats.text import PathLike
from .which import require_gurobi


@contextmanager
def open_model(path: PathLike, solver: str) -> Iterator[Any]:
    """A silent model of that solver, which lives as long as the block."""
    if solver == "gurobi":
        require_gurobi()
    with ExitStack() as stack:
        try:
            found = read_model_file(path)
        except BeyondGrammar as error:
            model, linear = stack.enter_context(_left_to_gurobi(error, path))
            if solver == "highs" and linear.extras:
                raise UnsupportedError(
                    f"{path} holds {linear.extras[0]}, which HiGHS cannot solve. Use solver='gurobi'."
                ) from None
            if solver == "highs":
                model = _on_highs(ModelFile(linear, None, None), path)
        else:
            model = (
                _on_highs(found, path) if solver == "highs" else stack.enter_context(_on_gurobi(found, path))
            )
        yield model


def _on_highs(found: ModelFile, path: PathLike) -> Any:
    from .highs import reader

    return reader.load(found, path)


@contextmanager
def _left_to_gurobi(error: BeyondGrammar, path: PathLike) -> Iterator[tuple[Any, LinearModel]]:
    """Unless Gurobi reads the file without a sign of trouble, our own objection stands."""
    try:
        require_gurobi()
    except LicenceError as absence:
        raise InputError(
            f"{error} If the line is right, Gurobi's own reader may take the file, but gurobipy cannot be "
            f"imported ({absence.__cause__}). Install it with: pip install gurobipy"
        ) from None
    from .gurobi import reader
    from .gurobi.host import GurobiHost

    with ExitStack() as stack:
        try:
            model = stack.enter_context(reader.load_unchecked(error.text, path))
        except (InputError, SolverError):
            raise error from None
        linear = GurobiHost(model).read()
        if not is_by_gurobi(error.text):
            if has_term_as_name(linear.names):
                raise error from None
            warn(
                f"{error.where} is beyond the LP format as mb_lazy knows it, so Gurobi's own reader took the "
                "file. Check that line, since that reader overlooks some mistakes."
            )
        yield model, linear


@contextmanager
def _on_gurobi(found: ModelFile, path: PathLike) -> Iterator[Any]:
    from .gurobi import reader
    from .gurobi.host import GurobiHost

    with reader.load(found, path) as model:
        if (only := found.gurobi_only) and (
            difference := _difference(found.linear, GurobiHost(model).read(), only.has_plain_objective)
        ):
            raise InputError(
                f"Only Gurobi reads {only.part} in {path}, but it misreads {difference} there. "
                "Rewrite that as Gurobi's reference describes the format, or export the model from Gurobi."
            )
        yield model


def _difference(ours: LinearModel, theirs: LinearModel, with_objective: bool) -> str | None:
    """Where Gurobi's reading of the linear part departs from ours.

    It may have more columns. It may lack rows that another section makes nonlinear, and columns that stand
    for an objective's constant.
    """
    ours = ours.with_ranges_folded()
    place = np.array([theirs.column_index.get(label, -1) for label in ours.labels], np.int64)
    is_constant = (place < 0) & (ours.lower == ours.upper)
    if (is_lost := (place < 0) & ~is_constant).any():
        return f"the variable {ours.names[is_lost.argmax()]!r}"
    shared = np.isin(ours.row_labels, theirs.row_labels) | (ours.height == theirs.height)
    if shared.sum() != theirs.height or not all(np.array(ours.row_names, object)[~shared]):
        return "the number of rows"
    if ours.maximize != theirs.maximize or (with_objective and not np.isclose(ours.offset, theirs.offset)):
        return "the objective"
    point = np.random.default_rng(0).uniform(1, 2, theirs.width)
    rows = np.isclose(
        np.array([ours.matrix.times(point[place]), ours.row_lower, ours.row_upper])[:, shared],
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
    columns |= is_constant
    return None if columns.all() else f"the variable {ours.names[columns.argmin()]!r}"
