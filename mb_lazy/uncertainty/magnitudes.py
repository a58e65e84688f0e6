"""How large a model's variables, rows and objective typically are, and the units that bring them near 1.

Solvers have absolute tolerances of about 1e-6, which mean nothing for a row of size 1e-8 and cannot be met by
one of size 1e12. All sizes here are logarithms to base 2. A row is as large as its terms, and a variable as
large as its bounds and its rows suggest. Medians keep a big M or a stray 1e-17 from deciding, and where the
evidence is split, the user's own units stay.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Bools, Floats, Ints, count_segments, owners, pointers, reduce_segments
from ..core.linear import LinearModel, Units
from .row_structure import extreme_deviations
from .rows import UncertainRows

_ORDINARY_FACTOR, _ORDINARY_LIMIT, _ORDINARY_COST = (-10, 17), (-10, 24), (-7, 20)
# Sizes that solvers cope with, and those aimed for once anything has to change.
_SAFE_COLUMN, _SAFE_ROW, _SAFE_OBJECTIVE = (-8, 22), (-8, 26), (-7, 30)
_GOOD_COLUMN, _GOOD_ROW, _GOOD_OBJECTIVE = (0, 8), (0, 7), (4, 12)
_LEAST_COST = -13  # for one unit of a typical variable, which the solver compares with its dual tolerance
_WIDEST_SEMI = 1e5  # HiGHS fails where a semi-continuous variable needs a larger upper bound
_FAINT = 2.0**-16  # a column of only such coefficients is too near the tolerances
_SPREAD = 30  # terms further below a row's large ones are noise
_CANCELLED = 2.0**-10
_MOST_PASSES, _LAST_PASSES = 12, 1
_FAR = 256.0  # beyond all sizes


class _Entries(NamedTuple):
    """The row after the model's last is the objective, and the column after a point's last the constant 1."""

    row: Ints
    column: Ints
    size: Floats


class _Ranked:
    """The known values of each group, in order."""

    def __init__(self, group: Ints, values: Floats, count: int) -> None:
        known = np.isfinite(values)
        group = group[known]
        self.counts = np.bincount(group, minlength=count)
        self._starts, self._shift = pointers(self.counts)[:-1], 4 * _FAR * np.arange(count)
        self._keys = np.append(np.sort(4 * _FAR * group + values[known].clip(-_FAR, _FAR)), np.nan)

    def at(self, rank: Ints | int) -> Floats:
        """NaN for an empty group."""
        return self._keys[np.where(self.counts > 0, self._starts + rank, -1)] - self._shift

    def median(self) -> Floats:
        return np.clip(0.0, self.at((self.counts - 1) // 2), self.at(self.counts // 2))


def fitting_units(model: LinearModel, rows: UncertainRows) -> Units | None:
    """None if the model's own units will do."""
    if _is_ordinary(model, rows):
        return None
    entries = _entries(model, rows)
    column, terms = _column_sizes(model, rows, entries)
    # A row grows only if even its large terms are small, and shrinks only if even its small ones are large.
    large = np.nan_to_num(terms.at(np.maximum(terms.counts // 2, terms.counts - 3)))
    small = np.maximum(np.nan_to_num(terms.at(0)), large - _SPREAD)
    small[-1] = max(np.nan_to_num(terms.median()[-1]), small[-1])

    def beyond(low: Floats, high: Floats, limits: tuple[int, int]) -> Floats:
        return np.round(np.minimum(high - limits[0], 0) + np.maximum(low - limits[1], 0))

    priced = entries.size[entries.row == model.height]
    is_cheap = len(priced) > 0 and np.sort(priced)[len(priced) // 2] < _LEAST_COST
    is_awkward = _wide_semi_columns(model) | (_heaviest_by_column(model) < _FAINT)
    has_odd_columns = bool(beyond(column, column, _SAFE_COLUMN).any())
    if not (
        has_odd_columns
        or (column[: model.width][is_awkward] > _GOOD_COLUMN[1]).any()
        or beyond(small[:-1], large[:-1], _SAFE_ROW).any()
        or beyond(small[-1:], large[-1:], _SAFE_OBJECTIVE).any()
        or (is_cheap and (column.max() > _GOOD_COLUMN[1] or large[-1] < _GOOD_OBJECTIVE[0]))
    ):
        return None
    objective = 2.0 ** beyond(small[-1:], large[-1:], _GOOD_OBJECTIVE)[0] if len(priced) else 1.0
    by_row = np.append(2.0 ** beyond(small[:-1], large[:-1], _GOOD_ROW), objective)
    by_row[rows.source] = by_row[rows.origin]  # the excesses of a side's parts add up
    by_column = 2.0 ** beyond(column, column, _GOOD_COLUMN)[:-1]
    by_column[model.width :] = objective
    for range_column, row, *_ in model.range_columns:
        by_column[range_column] = by_row[row]
    return Units(by_row[:-1], by_column, float(objective), has_odd_columns)


def _is_ordinary(model: LinearModel, rows: UncertainRows) -> bool:
    """A quick look, which spares most models the closer one."""
    (ptr, _, values), costs = model.matrix, np.abs(model.cost[model.cost != 0])
    factors = [reduce_segments(np.maximum, np.abs(values), ptr), _heaviest_by_column(model)]
    factors += [np.abs(rows.term_weight)] * bool(model.added_rows or model.added_columns)
    limits = np.abs(np.concatenate([model.row_lower, model.row_upper, model.lower, model.upper]))

    def within(numbers: Floats, ends: tuple[int, int]) -> bool:
        return not (
            (numbers > 0) & (numbers < 2.0 ** ends[0]) | (numbers > 2.0 ** ends[1]) & (numbers < np.inf)
        ).any()

    return (
        within(np.concatenate(factors), _ORDINARY_FACTOR)
        and within(limits, _ORDINARY_LIMIT)
        and not _wide_semi_columns(model).any()
        and within(np.sort(costs)[len(costs) // 2 :], _ORDINARY_COST)
    )


def _heaviest_by_column(model: LinearModel) -> Floats:
    """Its largest coefficient, or its cost if it stands in no row."""
    heaviest = np.zeros(model.width)
    np.maximum.at(heaviest, model.matrix.columns, np.abs(model.matrix.values))
    return np.where(heaviest > 0, heaviest, np.abs(model.cost))


def _wide_semi_columns(model: LinearModel) -> Bools:
    is_wide = model.upper > _WIDEST_SEMI
    return is_wide & model.of_kind("S") if "S" in model.kinds else np.zeros_like(is_wide)


def _entries(model: LinearModel, rows: UncertainRows) -> _Entries:
    row, column, value = owners(model.matrix.ptr), model.matrix.columns, model.matrix.values
    limit = _larger_end(model.row_lower, model.row_upper)
    # A fixed variable belongs to the limit, and so does a binary whose big M stands on both sides.
    lower, upper = model.domain
    is_constant = (lower == upper)[column] | (
        model.of_kind("BI")[column] & (np.abs(value - limit[row]) < _CANCELLED * np.abs(value))
    )
    if is_constant.any():
        is_constant &= (count_segments(~is_constant, model.matrix.ptr) > 0)[row]  # or nothing would be left
        constants = value * np.where(lower == upper, lower, 1.0)[column]
        rest = limit - np.bincount(row[is_constant], constants[is_constant], model.height)
        limit = np.where(np.abs(rest) > 1e-15 * np.abs(limit), rest, 0.0)
    every_row, costs = np.arange(model.height), np.flatnonzero(lower != upper)
    parts = [
        (row[~is_constant], column[~is_constant], value[~is_constant]),
        (every_row, np.full(model.height, rows.width), limit),
        (np.full(len(costs), model.height), costs, model.cost[costs]),
    ]
    if len(terms := np.flatnonzero(rows.nominal.values[rows.term_slot] == 0)):  # only deviations stand there
        item, (low, high) = owners(rows.term_ptr)[terms], extreme_deviations(rows)
        side = rows.origin[owners(rows.item_ptr)[item]] % (model.height + 1)
        reach = rows.term_weight[terms] * np.maximum(-low, high)[item]
        # Where there is a cost or a limit, that has spoken already.
        written = np.concatenate([model.cost, np.zeros(rows.width + 1 - model.width)])[
            rows.term_column[terms]
        ]
        is_new = np.where(side == model.height, written == 0, rows.term_column[terms] < rows.width)
        is_new |= np.append(limit == 0, False)[side]
        parts.append((side[is_new], rows.term_column[terms[is_new]], reach[is_new]))
    if len(part := np.flatnonzero(rows.is_part)):  # its column is the only entry of its row in the model
        ptr, columns, values = model.matrix.take(rows.source[part])
        parts.append((rows.origin[part][owners(ptr)] % (model.height + 1), columns, values))
    row, column, value = map(np.concatenate, zip(*parts, strict=True))
    used = (value != 0) & ~np.isin(row, rows.source[part])
    return _Entries(row[used], column[used], np.log2(np.abs(value[used])))


def _larger_end(lower: Floats, upper: Floats) -> Floats:
    lower, upper = (np.where(np.isfinite(end), end, 0.0) for end in (lower, upper))
    return np.where(np.abs(lower) > np.abs(upper), lower, upper)


def _column_sizes(model: LinearModel, rows: UncertainRows, entries: _Entries) -> tuple[Floats, _Ranked]:
    """Sizes spread from bounds, limits and integers through the rows. Also returns each row's terms."""
    row, column, size = entries
    width, (lower, upper) = rows.width + 1, model.domain

    def padded(values: Floats | Bools, fill: float) -> Floats:
        return np.append(values, np.full(width - model.width, fill))

    with np.errstate(divide="ignore"):
        bound = padded(np.log2(np.abs(_larger_end(lower, upper))), -np.inf)
        most = padded(np.log2(np.maximum(np.abs(lower), np.abs(upper))), np.inf)
        least = padded(np.log2(np.maximum(np.maximum(lower, -upper), 0)), -np.inf)
    is_given = padded(model.of_kind("BIN") | ((lower == 0) & (upper == 0)), 1.0) > 0
    is_given[: model.own_width] |= ~model.visible[: model.own_width]
    sizes = np.where(is_given, 0.0, np.where(np.isfinite(most), most, np.nan))
    asked = np.flatnonzero(~is_given[column])
    voters = np.append(column[asked], np.arange(width))
    unknown, passes_left = width + 1, _LAST_PASSES
    for _ in range(_MOST_PASSES if not is_given.all() else 0):
        by_row = _Ranked(row, size + sizes[column], model.height + 1).median()
        found = _Ranked(voters, np.append(by_row[row[asked]] - size[asked], bound), width).median()
        sizes = np.where(is_given, 0.0, found.clip(least, most))
        before, unknown = unknown, int(np.isnan(sizes).sum())
        if unknown in (0, before) and (passes_left := passes_left - 1) < 0:
            break
    sizes = np.nan_to_num(sizes)
    return sizes, _Ranked(row, size + sizes[column], model.height + 1)
