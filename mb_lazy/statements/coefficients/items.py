"""The uncertain coefficients of some rows under one protection: which, by how much, in what counts."""

import numpy as np

from ...core.arrays import Bools, Floats, Ints, Sparse, owners, pointers
from ...core.errors import InputError
from ...core.linear import LinearModel
from ...core.selection import Handles
from ...uncertainty.bands import Bands
from ...uncertainty.rows import OBJECTIVE, PROPORTIONAL, UncertainRows
from .band_limits import band_limits, require_solvable_deviation
from .column_rules import NONE, ColumnRules, column_rules
from .one_sided_rows import Sides
from .protection import Protection
from .scale_and_table import Sizes, fitted_sizes, require_table_fits


def uncertain_rows(
    model: LinearModel,
    protection: Protection,
    sides: Sides,
    rows_given: int,
    width: int,
    handles: Handles,
    strict: bool,
    number: int,
) -> UncertainRows:
    bands, sizes, exact = protection.bands, _sizes(protection), protection.exact
    rules = column_rules(protection, sizes, model, width, handles, strict)
    if sizes is not None and sizes.by_row is not None and sizes.by_row.shape[0] != rows_given:
        raise InputError(
            f"scale has {sizes.by_row.shape[0]} rows but {rows_given} are protected. Give it one for each."
        )

    matrix = _with_zero_entries(sides, rules, sizes, exact)
    uncertain = rules.allowed[matrix.columns]
    if exact is not None:
        uncertain &= ~is_exact(matrix.values, exact) | (matrix.columns == width)
    slots = np.flatnonzero(uncertain)
    side = owners(matrix.ptr)[slots]
    weights = _weights(matrix, slots, side, sides, rules, sizes, isinstance(bands, Bands))
    if sizes is not None and not weights.all():
        slots, side, weights = slots[weights != 0], side[weights != 0], weights[weights != 0]
    weights *= sides.sign[side]

    term_ptr, term_side = np.arange(len(slots) + 1), side
    if protection.groups:
        columns = matrix.columns[slots]
        item = side * (width + 1 + len(protection.groups))
        item += np.where(rules.group[columns] == NONE, columns, width + 1 + rules.group[columns])
        order = np.argsort(item, kind="stable")
        term_ptr = np.append(np.unique(item[order], return_index=True)[1], len(slots))
        slots, weights, term_side = slots[order], weights[order], side[order]
        side = term_side[term_ptr[:-1]]
    written = _written(matrix, slots, term_side, sides, width)
    if sizes is not None and sizes.centres is not None:
        _require_centred(model, matrix.columns[slots], written, sides.source[term_side], rules, sizes)
    item_column = matrix.columns[slots[term_ptr[:-1]]]
    counts = np.bincount(side, minlength=len(sides.rhs))
    band_start, band_count, limits = band_limits(
        bands,
        counts,
        lambda k: f"There are {counts[k]} uncertain coefficients in {_describe(model, sides.source[k])}",
    )

    table, table_start = np.empty((0, 2)), np.full(len(counts), PROPORTIONAL)
    if sizes is not None and sizes.is_table:
        require_table_fits(len(item_column) * (band_count - 1))
        table = np.zeros((len(item_column), band_count, 2))
        table[:, 1:] = sizes.values[rules.size_index[item_column]]
        table, table_start = table.reshape(-1, 2), pointers(counts)[:-1] * band_count

    reach = max(float(np.abs(values).max(initial=0)) for values in (limits.low, limits.high, table))
    require_solvable_deviation(reach * float(np.abs(weights).max(initial=0)))

    return UncertainRows(
        width=width,
        nominal=matrix._replace(values=matrix.values * np.repeat(sides.sign, np.diff(matrix.ptr))),
        rhs=sides.rhs * sides.sign,
        source=sides.source,
        origin=sides.source,
        protection=np.full(len(counts), number),
        sign=sides.sign,
        rhs_is_relative=np.full(len(counts), protection.rhs and sizes is None and isinstance(bands, Bands)),
        item_ptr=pointers(counts),
        term_ptr=term_ptr,
        term_slot=slots,
        term_weight=weights,
        term_written=written,
        item_group=rules.group[item_column],
        item_entry=np.full(len(item_column), NONE),
        group_names=list(protection.groups),
        band_start=band_start,
        band_count=np.full(len(counts), band_count),
        bands=limits,
        table_start=table_start,
        table=table,
        oracles={} if isinstance(bands, Bands) else dict.fromkeys(range(len(counts)), bands),
    )


def _sizes(protection: Protection) -> Sizes | None:
    if protection.sizes is None and isinstance(protection.bands, Bands):
        return fitted_sizes(protection.bands)
    return protection.sizes


def rules_for(model: LinearModel, protection: Protection, width: int, handles: Handles) -> ColumnRules:
    return column_rules(protection, _sizes(protection), model, width, handles, strict=False)


def is_exact(values: Floats, exact: str) -> Bools:
    if exact == "integer":
        return np.equal(values, np.round(values))
    return np.equal(np.abs(values), 1.0 if exact == "unit" else 0.0)


def _with_zero_entries(sides: Sides, rules: ColumnRules, sizes: Sizes | None, exact: str | None) -> Sparse:
    """The rows, with a place for the right-hand side and for uncertain coefficients that are zero."""
    matrix, span = sides.matrix, len(rules.allowed)
    wanted = rules.allowed & (rules.size_index != NONE) & ~rules.sized_by_group
    if exact in ("zero", "integer"):
        wanted[:] = False
    elif sizes is not None and sizes.centres is not None:
        wanted &= sizes.centres[rules.size_index] == 0  # otherwise the row just lacks that coefficient
    wanted[-1] = rules.allowed[-1]
    if not wanted.any():
        return matrix
    if sizes is not None and sizes.by_row is not None:
        column_of = np.full(len(sizes.values), NONE)
        column_of[rules.size_index[wanted]] = np.flatnonzero(wanted)
        side, position = sizes.by_row[sides.position].nonzero()
        extra = (side.astype(np.int64) * span + column_of[position])[column_of[position] != NONE]
    else:
        require_table_fits(matrix.height * int(wanted.sum()))
        extra = (np.arange(matrix.height)[:, None] * span + np.flatnonzero(wanted)).ravel()
    cells, first = np.unique(
        np.concatenate([owners(matrix.ptr) * span + matrix.columns, extra]), return_index=True
    )
    values = np.concatenate([matrix.values, np.zeros(len(extra))])[first]
    return Sparse(pointers(np.bincount(cells // span, minlength=matrix.height)), cells % span, values)


def _weights(
    matrix: Sparse,
    slots: Ints,
    side: Ints,
    sides: Sides,
    rules: ColumnRules,
    sizes: Sizes | None,
    banded: bool,
) -> Floats:
    columns = matrix.columns[slots]
    weights: Floats
    if sizes is None:
        weights = matrix.values[slots] if banded else np.ones(len(slots))
    elif sizes.is_uniform:
        weights = np.full(len(slots), float(sizes.values))
    elif sizes.is_table:
        weights = np.ones(len(slots))
    elif sizes.by_row is not None and len(slots):
        weights = np.array(sizes.by_row[sides.position[side], rules.size_index[columns]], dtype=float)
    else:
        weights = sizes.values[rules.size_index[columns]]
    on_rhs = columns == len(rules.allowed) - 1
    weights[on_rhs] = -(sides.rhs[side[on_rhs]] if sizes is None and banded else weights[on_rhs])
    return weights


def _written(matrix: Sparse, slots: Ints, side: Ints, sides: Sides, width: int) -> Floats:
    written, on_rhs = matrix.values[slots], matrix.columns[slots] == width
    written[on_rhs] = sides.rhs[side[on_rhs]]
    return written


def _require_centred(
    model: LinearModel, columns: Ints, written: Floats, source: Ints, rules: ColumnRules, sizes: Sizes
) -> None:
    """Fitted deviations around quite another coefficient would protect against the wrong thing."""
    assert sizes.centres is not None
    centre, spread = sizes.centres[rules.size_index[columns]], sizes.values[rules.size_index[columns]]
    if len(far := np.flatnonzero(np.abs(written - centre) > 2 * spread)):
        k = far[0]
        what = (
            "right-hand side" if columns[k] >= model.width else f"coefficient of {model.names[columns[k]]!r}"
        )
        raise InputError(
            f"In {_describe(model, source[k])} the {what} is {written[k]:g}, but the bands were "
            f"fitted around {centre[k]:g}. Protect only the rows that the data describe, or fit around the "
            "model's coefficients (nominal=, --model). To apply the deviations regardless, "
            "pass scale= (in a file, drop nominal)."
        )


def _describe(model: LinearModel, source: int) -> str:
    return "the objective" if source == OBJECTIVE else f"row {model.row_names[source]!r}"
