"""How much each row moves when one entry deviates by its scale: a linear expression in variables and slopes."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints, Sparse, gather, owners, pointers
from ..named_data.adapting import CONSTANT, Rules

_CANCELLED = 1e-9


class Terms(NamedTuple):
    """Row `row` grows by `weight` times `column` when `entry` deviates by its scale."""

    row: Ints
    entry: Ints
    column: Ints
    weight: Floats

    def take(self, chosen: Ints | Bools) -> "Terms":
        return Terms(*(values[chosen] for values in self))  # type: ignore[arg-type]

    def item_starts(self) -> Ints:
        """Of sorted terms: where each pair of row and entry begins, and then the end."""
        return _run_starts(self.row, self.entry)


def _run_starts(*keys: Ints) -> Ints:
    begins = np.ones(len(keys[0]) + 1, dtype=bool)
    begins[1:-1] = np.any([key[1:] != key[:-1] for key in keys], axis=0)
    return np.flatnonzero(begins)


def summed(*parts: Terms, keep_zeros: bool = False) -> Terms:
    """Sorted by row, entry and column, with like terms added up."""
    terms = Terms(*map(np.concatenate, zip(*parts, strict=True)))
    if not len(terms.row):
        return terms
    terms = terms.take(np.lexsort(terms[2::-1]))
    starts = _run_starts(*terms[:3])[:-1]
    total, size = (np.add.reduceat(values, starts) for values in (terms.weight, np.abs(terms.weight)))
    terms = terms.take(starts)._replace(weight=total)
    return terms if keep_zeros else terms.take(np.abs(total) > _CANCELLED * size)


def through_rules(matrix: Sparse, rows: Bools, rules: Rules, width: int) -> Terms:
    """What these rows get from the adapting variables in them."""
    rule_ptr, row = pointers(np.bincount(rules.variable, minlength=width)), owners(matrix.ptr)
    slots = np.flatnonzero(rows[row] & (np.diff(rule_ptr) > 0)[matrix.columns])
    ptr, terms = gather(rule_ptr, matrix.columns[slots])
    slots = slots[owners(ptr)]
    return Terms(
        row[slots], rules.entry[terms], rules.column[terms], matrix.values[slots] * rules.value[terms]
    )


def constants(row: Ints, entry: Ints, weight: Floats) -> Terms:
    return Terms(row, entry, np.full(len(row), CONSTANT), weight)
