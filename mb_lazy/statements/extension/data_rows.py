"""Exposures as uncertain rows, and several sets in one row as its parts."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Bools, Floats, Ints, Sparse, gather, owners, pointers
from ...core.linear import LinearModel
from ...uncertainty.row_structure import written_row_is_implied
from ...uncertainty.rows import OBJECTIVE, PROPORTIONAL, BandLimits, UncertainRows, join
from ..named_data.adapting import CONSTANT
from ..named_data.data_protection import DataSet
from .exposures import Terms, constants, summed


def side_number(source: Ints, is_negated: Bools | bool) -> Ints:
    return 2 * source + is_negated


def rows_of_set(data: DataSet, terms: Terms, first_entry: int, number: int) -> UncertainRows:
    """Sorted `terms` go by `side_number`, and are already negated where their side is.

    A side gets a row for each group of entries in it. The result's `nominal` and `rhs` are blank, and its constant
    is the column CONSTANT, until `assembled`.
    """
    limits, groups = data.limits, len(data.group_sizes)
    terms = terms._replace(row=terms.row * groups + data.group[terms.entry - first_entry])
    terms = _with_absent_entries(data, terms.take(np.argsort(terms.row, kind="stable")), first_entry)
    term_ptr = terms.item_starts()
    entry = terms.entry[term_ptr[:-1]]
    rows, first_item = np.unique(terms.row[term_ptr[:-1]], return_index=True)
    (sides, group), item_ptr = np.divmod(rows, groups), np.append(first_item, len(entry))
    # Rows with as many items, from groups of one size, share their limits.
    sizes, whole = np.diff(item_ptr), data.group_sizes[group]
    _, first, kind = np.unique(whole * (len(data.keys) + 1) + sizes, return_index=True, return_inverse=True)
    low, high, lower, upper = limits.at(group[first])
    bands, source = limits.low.shape[1], sides // 2
    return UncertainRows(
        width=CONSTANT,
        nominal=Sparse(term_ptr[item_ptr], terms.column, np.zeros(len(terms.column))),
        rhs=np.zeros(len(sides)),
        source=source,
        origin=source,
        protection=np.full(len(sides), number),
        sign=1.0 - 2.0 * (sides % 2),
        rhs_is_relative=np.zeros(len(sides), dtype=bool),
        item_ptr=item_ptr,
        term_ptr=term_ptr,
        term_slot=np.arange(len(terms.column)),
        term_weight=terms.weight,
        term_written=data.nominal[terms.entry - first_entry],
        item_group=np.full(len(entry), -1),
        item_entry=entry,
        group_names=[],
        band_start=kind * bands,
        band_count=np.full(len(sides), bands),
        bands=BandLimits(
            low.ravel(),
            high.ravel(),
            (lower * (sizes == whole)[first, None]).ravel(),
            np.minimum(sizes[first, None], upper).ravel(),
        ),
        table_start=np.full(len(sides), PROPORTIONAL) if data.table is None else item_ptr[:-1] * bands,
        table=np.empty((0, 2)) if data.table is None else data.table[entry - first_entry].reshape(-1, 2),
        oracles={},
    )


def _with_absent_entries(data: DataSet, terms: Terms, first_entry: int) -> Terms:
    """If the entries that a row lacks can fill all forced bands, none is forced there. If not, it gets them all."""
    rows, present = np.unique(terms.row[terms.item_starts()[:-1]], return_counts=True)
    group = rows % len(data.group_sizes)
    absent = data.group_sizes[group] - present
    if not (is_short := (absent > 0) & (absent < data.limits.lower.sum(axis=1)[group])).any():
        return terms
    ptr, members = gather(pointers(data.group_sizes), group[is_short])
    entries = first_entry + data.counted[np.argsort(data.group[data.counted], kind="stable")][members]
    added = constants(rows[is_short][owners(ptr)], entries, np.zeros(len(entries)))
    terms = summed(terms, added, keep_zeros=True)
    lengths = np.diff(terms.item_starts())
    return terms.take((terms.weight != 0) | (lengths == 1).repeat(lengths))


def holds_nominal(data: DataSet) -> bool:
    """Whether the nominal data is a mixture of scenarios, so that what holds in all of them holds there too."""
    if not data.limits.lower.any():
        return True
    everything = constants(np.zeros_like(data.counted), data.counted, np.ones(len(data.counted)))
    return bool(written_row_is_implied(rows_of_set(data, everything, 0, 0)).all())


def assembled(model: LinearModel, sets: list[UncertainRows]) -> tuple[UncertainRows, Ints, Floats]:
    """One set of rows, in which each further set in a side has become a part of it.

    Part k gets the model's next row and column k. Also returns the parts, and each one's `t` coefficient.
    """
    renumbered = [
        replace(rows, nominal=rows.nominal._replace(columns=np.where(c == rows.width, CONSTANT, c)))
        for rows in sets
        for c in [rows.nominal.columns]
    ]
    rows = join(CONSTANT, renumbered)
    rows = rows.take(np.argsort(rows.source == OBJECTIVE, kind="stable"))
    _, first, side = np.unique(
        side_number(rows.source, rows.sign < 0), return_index=True, return_inverse=True
    )
    whole, each = first[side], np.arange(len(rows))
    parts, has_objective = np.flatnonzero(whole != each), rows.source == OBJECTIVE
    columns = model.width + len(parts)
    width = columns + int(has_objective.any())

    mains = np.flatnonzero((whole == each) & ~has_objective)
    written, sign, rhs = model.matrix.take(rows.source[mains]), rows.sign[mains], np.zeros(len(rows))
    rhs[mains] = np.where(sign > 0, model.row_upper[rows.source[mains]], -model.row_lower[rows.source[mains]])
    main_row, objective = mains[owners(written.ptr)], np.flatnonzero((whole == each) & has_objective)
    # A part counts in the units of its side, so that tolerances mean the same in both.
    size = np.zeros(len(rows))
    np.maximum.at(size, main_row, np.abs(written.values))
    unit = np.where(size > 0, np.minimum(size, 1.0), 1.0)[whole[parts]]
    t, term_row = model.width + np.arange(len(parts)), owners(rows.term_ptr[rows.item_ptr])
    term_cells = term_row * (width + 1) + np.where(rows.term_column == CONSTANT, width, rows.term_column)
    pieces = (
        (term_cells, np.zeros(len(term_cells))),
        (main_row * (width + 1) + written.columns, written.values * rows.sign[main_row]),
        (objective * (width + 1) + columns, -np.ones(len(objective))),
        (whole[parts] * (width + 1) + t, unit),
        (parts * (width + 1) + t, -unit),
    )
    cells, slot = np.unique(np.concatenate([cells for cells, _ in pieces]), return_inverse=True)
    values = np.bincount(slot, np.concatenate([values for _, values in pieces]), len(cells)).astype(float)
    ptr = pointers(np.bincount(cells // (width + 1), minlength=len(rows)))
    source = rows.source.copy()
    source[parts] = model.height + np.arange(len(parts))
    nominal = Sparse(ptr, cells % (width + 1), values)
    rows = replace(
        rows, width=width, nominal=nominal, rhs=rhs, source=source, term_slot=slot[: len(term_cells)]
    )
    return rows, parts, -unit * rows.sign[parts]
