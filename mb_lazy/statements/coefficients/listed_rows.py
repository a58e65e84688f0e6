"""`Scenarios` in a call to `protect`: which of their columns is about which coefficient."""

from dataclasses import replace

import numpy as np

from ...core.errors import InputError, suggestion
from ...core.linear import LinearModel
from ...core.names import NameLookup
from ...core.selection import GONE, Handles
from ...uncertainty.listed import Scenarios
from ...uncertainty.oracle import Oracle
from ...uncertainty.rows import UncertainRows
from .protection import Protection
from .scale_and_table import RHS


def with_lines(
    rows: UncertainRows, model: LinearModel, protection: Protection, handles: Handles
) -> UncertainRows:
    """`rows` are those of this one protection."""
    if not isinstance(scenarios := protection.bands, Scenarios):
        return rows
    names = scenarios.names or _names_by_position(scenarios, model, protection, handles)
    lookup, oracles = NameLookup({name: k for k, name in enumerate(names)}), dict[int, Oracle]()
    labels, written = [*model.labels, RHS, RHS], np.full(len(names), np.nan)
    for row in range(len(rows)):
        terms = slice(*rows.term_ptr[rows.item_ptr[row : row + 2]])
        own, nominal = [labels[j] for j in rows.term_column[terms].tolist()], rows.term_written[terms]
        if missing := [name for name in own if lookup.get(name) is None]:
            raise InputError(
                f"The scenarios have no column for {missing[0]!r}.{suggestion(missing[0], names)} Add one, or "
                "name the uncertain variables in variables=."
            )
        columns = np.array([lookup.get(name) for name in own], dtype=np.int64)
        differs = ~np.isnan(written[columns]) & (written[columns] != nominal)
        if differs.any() and not scenarios._are_ratios:
            raise InputError(
                f"{own[differs.argmax()]!r} has different values in these rows, so one column of the scenarios "
                "cannot describe it. Protect each row with its own scenarios, or use protect_against."
            )
        written[columns], oracles[row] = nominal, scenarios._around(nominal, columns)
    return replace(rows, oracles=oracles)


def _names_by_position(
    scenarios: Scenarios, model: LinearModel, protection: Protection, handles: Handles
) -> list[str]:
    chosen = protection.variables
    columns = np.flatnonzero(model.visible) if chosen is None else chosen.resolve(model, handles, False)[0]
    names = [model.labels[j] if j != GONE else "" for j in columns.tolist()] + [RHS] * protection.rhs
    if len(names) != scenarios.values.shape[1]:
        raise InputError(
            f"The scenarios have {scenarios.values.shape[1]} unnamed columns, for {len(names)} numbers. Pass "
            "variables= with the variables they belong to, in order, or head the columns with their names."
        )
    return names
