"""Applies protections to a model, which gives its uncertain rows."""

from dataclasses import replace

import numpy as np

from ..core.linear import LinearModel
from ..uncertainty.rows import UncertainRows, join
from .coefficients import uncertain_rows
from .one_sided_rows import objective_side, row_sides
from .protection import Protection
from .selection import Handles


def expand(
    model: LinearModel,
    protections: list[Protection],
    handles: Handles,
    strict: bool = False,
    keep_certain: bool = False,
) -> UncertainRows:
    """Of two protections of one row the later holds. With `strict`, a name that fits nothing is an error."""
    objective = next((p for p in reversed(protections) if p.rows is None), None)
    last = [] if objective is None else _expand_objective(model, objective, handles, strict)
    width = model.width + len(last)
    claimed = np.zeros(model.height, dtype=bool)
    parts = []
    for protection in reversed(protections):
        if protection.rows is not None:
            chosen, named = protection.rows.resolve(model, handles, strict)
            sides = row_sides(model, chosen, named, claimed, strict)
            if len(sides.rhs):
                parts.append(uncertain_rows(model, protection, sides, len(chosen), width, handles, strict))
    rows = join(width, parts[::-1] + last)
    return rows if keep_certain or rows.sizes.all() else rows.take(np.flatnonzero(rows.sizes))


def _expand_objective(
    model: LinearModel, protection: Protection, handles: Handles, strict: bool
) -> list[UncertainRows]:
    """The objective keeps its own coefficients, plus a column that this row holds above their deviation."""
    row = uncertain_rows(model, protection, objective_side(model), 1, model.width + 1, handles, strict)
    values = np.where(row.nominal.columns == model.width, -1.0, 0.0)
    return [replace(row, nominal=row.nominal._replace(values=values))] if row.sizes[0] else []
