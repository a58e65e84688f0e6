"""Rows of binary variables, in a form that agrees with them at integer solutions and is tighter in between.

    DEV(x) = sum_i w_i * (the i-th largest s_j x_j),    w_1 >= w_2 >= ...,  s_j > 0

holds wherever the harm of a band does not depend on the point. The variables of a clique become one item, and
the last weight that can be reached moves into the nominal row. That leaves positive point bands, in falling
order and without lower counts. docs/mathematics.md has the proof.
"""

from dataclasses import replace

import numpy as np

from ...core.arrays import Bools, Floats, Ints, count_segments, owners, pointers, reduce_segments
from ...core.linear import LinearModel
from ...uncertainty.row_structure import fill_by_harm
from ...uncertainty.rows import PROPORTIONAL, BandLimits, UncertainRows
from .cliques import cliques_by_column, share_out


def binary_columns(model: LinearModel) -> Bools:
    return model.of_kind("BI") & (model.domain[0] >= 0) & (model.domain[1] <= 1)


def binary_form(model: LinearModel, rows: UncertainRows, certain: Bools) -> tuple[Bools, UncertainRows]:
    """Which rows have this form, and all rows in it. The others lose their items, and must not be used."""
    binary = np.concatenate([binary_columns(model), np.zeros(rows.width - model.width, dtype=bool), [True]])
    item = owners(rows.term_ptr)
    row = owners(rows.item_ptr)[item]
    applies, harm, matters = _harm(rows, row)
    applies[row[(rows.term_weight != 0) & ~binary[rows.term_column]]] = False
    # Otherwise one variable would count twice in its clique.
    uses = np.bincount(rows.term_slot[matters], minlength=len(rows.nominal.values))
    applies[row[uses[rows.term_slot] > 1]] = False

    terms = np.flatnonzero(applies[row] & (rows.term_weight != 0))
    label = share_out(cliques_by_column(model, certain, binary), row[terms], rows.term_column[terms])
    # A group's exposure is a single size only if at most one of its variables is 1.
    is_split = (np.diff(item[terms]) == 0) & (np.diff(label) != 0)
    applies[row[terms[1:][is_split]]] = False
    kept = np.flatnonzero(applies[row[terms]] & matters[terms])
    kept = kept[np.argsort(label[kept], kind="stable")]
    terms, starts = terms[kept], np.flatnonzero(np.diff(label[kept], prepend=-1))
    items = np.bincount(row[terms[starts]], minlength=len(rows))

    last_weight, band_count, bands = _weights(rows, harm, items)
    size, values = np.abs(rows.term_weight[terms]), rows.nominal.values.copy()
    values[rows.term_slot[terms]] += last_weight[row[terms]] * size
    return applies, replace(
        rows,
        nominal=rows.nominal._replace(values=values),
        item_ptr=pointers(items),
        term_ptr=np.append(starts, len(terms)),
        term_slot=rows.term_slot[terms],
        term_weight=size,
        term_written=rows.term_written[terms],
        item_group=np.full(len(starts), -1),
        item_entry=np.full(len(starts), -1),
        band_start=pointers(band_count)[:-1],
        band_count=band_count,
        bands=bands,
        table_start=np.full(len(rows), PROPORTIONAL),
        oracles={},
    )


def _harm(rows: UncertainRows, row: Ints) -> tuple[Bools, Floats, Bools]:
    """The rows in which each band has one harm per unit of size, that harm, and the terms that can feel it."""
    (low, high, lower, _), ptr = rows.row_bands, rows.band_ptr
    # Without a forced band, a term that no band harms stays in band zero.
    rising = (rows.term_weight > 0) & (count_segments((lower > 0) | (high > 0), ptr) > 0)[row]
    falling = (rows.term_weight < 0) & (count_segments((lower > 0) | (low < 0), ptr) > 0)[row]
    rises, falls = (np.bincount(row[terms], minlength=len(rows)) > 0 for terms in (rising, falling))
    is_symmetric = count_segments(low != -high, ptr) == 0
    applies = (is_symmetric | ~(rises & falls)) & (rows.table_start == PROPORTIONAL) & ~rows.has_oracle
    return applies, np.where(falls[owners(ptr)], -low, high), rising | falling


def _weights(rows: UncertainRows, harm: Floats, items: Ints) -> tuple[Floats, Ints, BandLimits]:
    """By row, the weight of the last of `items`; and the bands by which earlier weights exceed it."""
    (_, _, lower, upper), ptr = rows.row_bands, rows.band_ptr
    row = owners(ptr)
    free = rows.sizes - np.bincount(row, lower, len(rows)).astype(np.int64)
    worst_counts = lower + fill_by_harm(ptr, harm, upper - lower, free)
    counts = fill_by_harm(ptr, harm, worst_counts, items)
    last = np.where(items > 0, reduce_segments(np.minimum, np.where(counts > 0, harm, np.inf), ptr), 0.0)
    above = np.flatnonzero((counts > 0) & (harm > last[row]))
    above = above[np.lexsort((-harm[above], row[above]))]
    band_count = np.bincount(row[above], minlength=len(rows))
    zero = pointers(band_count)[:-1]
    deviation = np.insert(harm[above] - last[row[above]], zero, 0.0)
    most = np.insert(counts[above], zero, items)
    return last, band_count + 1, BandLimits(deviation, deviation, np.zeros_like(most), most)
