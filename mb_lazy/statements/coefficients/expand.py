"""Applies protections to a model, which gives its uncertain rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Bools
from ...core.linear import LinearModel
from ...core.selection import Handles
from ...uncertainty.rows import UncertainRows, join
from .items import uncertain_rows
from .listed_rows import with_lines
from .one_sided_rows import objective_side, row_sides
from .protection import Protection


def expand(
    model: LinearModel,
    protections: Sequence[object],
    handles: Handles,
    strict: bool = False,
    keep_certain: bool = False,
    without: Bools | None = None,
) -> UncertainRows:
    """Of two protections of one row the later holds. With `strict`, a name that fits nothing is an error.

    What is no `Protection` is passed over, and so are the rows `without`.
    """
    latest_first = [(k, p) for k, p in enumerate(protections) if isinstance(p, Protection)][::-1]
    objective = next(((k, p) for k, p in latest_first if p.rows is None), None)
    last = [] if objective is None else _expand_objective(model, *objective, handles, strict)
    width = model.width + len(last)
    claimed = np.zeros(model.height, dtype=bool) if without is None else without.copy()
    parts = []
    for k, protection in latest_first:
        if protection.rows is not None:
            chosen, named = protection.rows.resolve(model, handles, strict)
            sides = row_sides(model, chosen, named, claimed, strict)
            if len(sides.rhs):
                found = uncertain_rows(model, protection, sides, len(chosen), width, handles, strict, k)
                parts.append(with_lines(found, model, protection, handles))
    rows = join(width, parts[::-1] + last)
    return rows if keep_certain or rows.sizes.all() else rows.take(np.flatnonzero(rows.sizes))


def _expand_objective(
    model: LinearModel, number: int, protection: Protection, handles: Handles, strict: bool
) -> list[UncertainRows]:
    """The objective keeps its own coefficients, plus a column that this row holds above their deviation."""
    row = uncertain_rows(
        model, protection, objective_side(model), 1, model.width + 1, handles, strict, number
    )
    row = with_lines(row, model, protection, handles)
    values = np.where(row.nominal.columns == model.width, -1.0, 0.0)
    return [replace(row, nominal=row.nominal._replace(values=values))] if row.sizes[0] else []
