"""Applies protections to a model, which gives its uncertain rows."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Bools, Floats, Ints, Sparse, owners, pointers
from ..core.errors import InputError, UnsupportedError
from ..core.linear import MULTIPLE_OBJECTIVES, LinearModel
from .bands import Bands, count_limits, ends
from .columns import NONE, ColumnRules, column_rules
from .protection import Protection
from .rows import OBJECTIVE, PROPORTIONAL, BandLimits, UncertainRows, join
from .selection import GONE, Handles
from .sizes import Sizes, fitted_sizes, require_table_fits


@dataclass(frozen=True, eq=False)
class _Sides:
    """One-sided rows as the user wrote them, before any is negated."""

    matrix: Sparse
    rhs: Floats
    sign: Floats
    source: Ints
    position: Ints  # in the `rows` argument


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
            sides = _row_sides(model, chosen, named, claimed, strict)
            if len(sides.rhs):
                parts.append(_expand_one(model, protection, sides, len(chosen), width, handles, strict))
    rows = join(width, parts[::-1] + last)
    return rows if keep_certain or rows.sizes.all() else rows.take(np.flatnonzero(rows.sizes))


def _expand_objective(
    model: LinearModel, protection: Protection, handles: Handles, strict: bool
) -> list[UncertainRows]:
    """The objective keeps its own coefficients, plus a column that this row holds above their deviation."""
    row = _expand_one(model, protection, _objective_side(model), 1, model.width + 1, handles, strict)
    values = np.where(row.nominal.columns == model.width, -1.0, 0.0)
    return [replace(row, nominal=row.nominal._replace(values=values))] if row.sizes[0] else []


def _row_sides(model: LinearModel, chosen: Ints, named: Bools, claimed: Bools, strict: bool) -> _Sides:
    position = np.flatnonzero(chosen != GONE)
    position = position[~claimed[chosen[position]]]
    equality = model.row_lower[chosen[position]] == model.row_upper[chosen[position]]
    if len(refused := position[equality & named[position]]):
        raise InputError(
            f"Row {model.row_names[chosen[refused[0]]]!r} is an equality, which cannot hold for two different "
            "values of a coefficient. Write it as the inequality that matters, or as a range, or leave it out."
        )
    if strict and equality.all():
        raise InputError(
            "rows matches only equalities, which cannot hold for two different values of a coefficient. "
            "Write them as inequalities or ranges, or protect other rows."
        )
    position = position[~equality]
    rows, first = np.unique(chosen[position], return_index=True)
    claimed[rows] = True
    bounds = np.column_stack([model.row_upper[rows], model.row_lower[rows]])
    which, is_lower = np.nonzero(np.isfinite(bounds))
    source = rows[which]
    everything = np.array_equal(source, np.arange(model.height))
    matrix = model.matrix if everything else model.matrix.take(source)
    return _Sides(matrix, bounds[which, is_lower], 1.0 - 2.0 * is_lower, source, position[first][which])


def _objective_side(model: LinearModel) -> _Sides:
    if MULTIPLE_OBJECTIVES in model.extras:
        raise UnsupportedError(
            "protect_objective cannot be used with multiple objectives. Give the uncertain objective a "
            "variable of its own, bound it by a row, and protect that row."
        )
    used = np.flatnonzero(model.cost)
    matrix = Sparse(
        np.array([0, len(used) + 1]), np.append(used, model.width), np.append(model.cost[used], 0)
    )
    return _Sides(matrix, np.zeros(1), np.array([model.sense]), np.array([OBJECTIVE]), np.zeros(1, np.int64))


def _expand_one(
    model: LinearModel,
    protection: Protection,
    sides: _Sides,
    rows_given: int,
    width: int,
    handles: Handles,
    strict: bool,
) -> UncertainRows:
    bands, sizes, exact = protection.bands, protection.sizes, protection.exact
    if sizes is None and isinstance(bands, Bands):
        sizes = fitted_sizes(bands)
    rules = column_rules(protection, sizes, model, width, handles, strict)
    if sizes is not None and sizes.by_row is not None and sizes.by_row.shape[0] != rows_given:
        raise InputError(
            f"scale has {sizes.by_row.shape[0]} rows but {rows_given} are protected. Give it one for each."
        )

    matrix = _with_zero_entries(sides, rules, sizes, exact)
    uncertain = rules.allowed[matrix.columns]
    if exact is not None:
        uncertain &= ~_is_exact(matrix.values, exact) | (matrix.columns == width)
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
    band_start, band_count, limits = _band_limits(model, bands, counts, sides.source)

    table, table_start = np.empty((0, 2)), np.full(len(counts), PROPORTIONAL)
    if sizes is not None and sizes.is_table:
        require_table_fits(len(item_column) * (band_count - 1))
        table = np.zeros((len(item_column), band_count, 2))
        table[:, 1:] = sizes.values[rules.size_index[item_column]]
        table, table_start = table.reshape(-1, 2), pointers(counts)[:-1] * band_count

    return UncertainRows(
        width=width,
        nominal=matrix._replace(values=matrix.values * np.repeat(sides.sign, np.diff(matrix.ptr))),
        rhs=sides.rhs * sides.sign,
        source=sides.source,
        sign=sides.sign,
        rhs_is_relative=np.full(len(counts), protection.rhs and sizes is None and isinstance(bands, Bands)),
        item_ptr=pointers(counts),
        term_ptr=term_ptr,
        term_slot=slots,
        term_weight=weights,
        term_written=written,
        item_group=rules.group[item_column],
        group_names=list(protection.groups),
        band_start=band_start,
        band_count=np.full(len(counts), band_count),
        bands=limits,
        table_start=table_start,
        table=table,
        oracles={} if isinstance(bands, Bands) else dict.fromkeys(range(len(counts)), bands),
    )


def _is_exact(values: Floats, exact: str) -> Bools:
    if exact == "integer":
        return np.equal(values, np.round(values))
    return np.equal(np.abs(values), 1.0 if exact == "unit" else 0.0)


def _with_zero_entries(sides: _Sides, rules: ColumnRules, sizes: Sizes | None, exact: str | None) -> Sparse:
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
    sides: _Sides,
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


def _written(matrix: Sparse, slots: Ints, side: Ints, sides: _Sides, width: int) -> Floats:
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


def _band_limits(
    model: LinearModel, bands: object, counts: Ints, source: Ints
) -> tuple[Ints, int, BandLimits]:
    """Rows with equally many items share one stretch of limits."""
    sizes, size_of_row = np.unique(counts, return_inverse=True)
    zeros = np.zeros(len(sizes), dtype=np.int64)
    if not isinstance(bands, Bands):
        return size_of_row, 1, BandLimits(zeros.astype(float), zeros.astype(float), zeros, sizes)
    lower, upper = count_limits(bands, sizes)
    problems = (
        (lower.sum(axis=1) > sizes, "fewer than the lower counts add up to. Reduce them, or use lower_share"),
        ((lower > upper).any(axis=1), "for which a lower limit exceeds its upper limit. Widen the limits"),
        (
            sizes > (bands.out_of or np.inf),
            f"but the bands were fitted for {bands.out_of}. Fit them for more",
        ),
    )
    for broken, remedy in problems:
        if len(rows := np.flatnonzero((broken & (sizes > 0))[size_of_row])):
            where = _describe(model, source[rows[0]])
            raise InputError(f"There are {counts[rows[0]]} uncertain coefficients in {where}, {remedy}.")
    low, high = np.vstack([[0.0, 0.0], ends(bands.deviations)]).T
    limits = BandLimits(
        np.tile(low, len(sizes)),
        np.tile(high, len(sizes)),
        np.column_stack([zeros, lower]).ravel(),
        np.column_stack([sizes, upper]).ravel(),
    )
    return size_of_row * len(low), len(low), limits


def _describe(model: LinearModel, source: int) -> str:
    return "the objective" if source == OBJECTIVE else f"row {model.row_names[source]!r}"
