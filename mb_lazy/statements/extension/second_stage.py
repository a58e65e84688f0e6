"""The rows that hold exact variables, which are chosen anew for each scenario.

With z the columns of the extended model followed by a 1, and d each entry's deviation in units of its scale:

    (matrix + sum_e d_e * terms_e) @ z <= 0, or = 0        for each side; the last row is the cost, to minimise

The set that d comes from stands among the uncertain rows, as a row that asks for nothing. So whatever changes the
bands of rows, as a sweep does, changes it too.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Bools, Floats, Ints, Sparse, owners
from ...core.linear import LinearModel
from ...uncertainty.listed import Lines
from ...uncertainty.rows import UncertainRows
from ..named_data.adapting import CONSTANT
from ..named_data.cells import NOWHERE, Cells, Kind
from .exposures import Terms, constants, summed

SECOND_STAGE = "(second stage)"  # the name of the row that holds the set


@dataclass(frozen=True, eq=False)
class SecondStage:
    columns: Ints  # the exact variables
    lower: Floats  # their bounds, less those that data has made into rows
    upper: Floats
    matrix: Sparse  # the constant stands in the column CONSTANT
    terms: Terms
    is_equality: Bools  # by side, like the next three
    origin: Ints  # the user's row; NOWHERE for a bound
    labels: list[str]
    at_nominal: Bools  # the side holds at the nominal data only
    is_priced: Bools  # by entry; if not, the cost counts at its nominal value
    set_row: int = NOWHERE  # of the extended model
    margins: tuple[
        int, ...
    ] = ()  # its rows that hold a column above the worst case of a side under `protect`

    @cached_property
    def entries(self) -> Ints:
        return np.unique(self.terms.entry)

    def obstacle(self, model: LinearModel, rows: UncertainRows, labels: list[str]) -> str | None:
        """Why the worst scenario need not be one of finitely many, which every proof here rests on."""
        terms, whole = self.terms, self.columns[model.of_kind("BI")[self.columns]]
        is_factor = np.isin(terms.column, self.columns)
        bending = terms.entry[is_factor | (bool(len(whole)) & (terms.row < len(self.origin)))]
        for row in np.flatnonzero(rows.origin == self.set_row).tolist():
            items = np.arange(*rows.item_ptr[row : row + 2])
            if row in rows.oracles and not isinstance(rows.oracles[row], Lines):
                return (
                    f"{labels[rows.item_entry[items[0]]]} has an oracle, which finds the worst case of a linear "
                    "function only, so it cannot prove that of exact variables. Use Bands or Scenarios, or "
                    "rule='affine'."
                )
            items, usable = items[np.isin(rows.item_entry[items], bending)], rows.limits(row).upper > 0
            item, band = (grid.ravel() for grid in np.meshgrid(items, np.flatnonzero(usable)))
            low, high = rows.band_ends(np.full(len(item), row), item, band)
            if (low < high).any():
                entry = rows.item_entry[item[(low < high).argmax()]]
                factors = terms.column[is_factor & (terms.entry == entry)]
                cause = (
                    f"it multiplies the exact variable {model.names[factors[0]]!r}"
                    if len(factors)
                    else f"the exact variable {model.names[whole[0]]!r} is an integer"
                )
                return (
                    f"{labels[entry]} may lie anywhere in an interval, and {cause}, so the worst case need not be at "
                    "an end. Use a finite set: point bands such as Bands([-0.2, 0.2], upper=[2, 2]), or Scenarios."
                )
        return None


def second_stage(
    own: LinearModel,
    exact: Ints,
    rows: Ints,
    is_equality: Bools,
    left: Terms,
    moves: Cells,
    margins: dict[tuple[int, float], int],
    at_nominal: Bools,
    is_priced: Bools,
) -> SecondStage:
    """From the user's `rows`, of which `is_equality` and `at_nominal` flag some among all.

    `left` has the exposures of their left-hand sides and, in the row after the user's last, of the objective.
    `moves` has the data in their limits and in the bounds of `exact`.
    `margins` gives a side, by row and sign, a column.
    """
    limits = moves.of_kind(Kind.LOWER, Kind.UPPER)
    moved = np.zeros((2, own.width), dtype=bool)
    moved[(limits.kind == Kind.LOWER).astype(int), limits.column] = True
    bounds = np.array([own.upper, own.lower])
    moved &= np.isfinite(bounds)
    bound_is_lower, variable = np.nonzero(moved)

    row_limits = np.array([own.row_upper, np.where(is_equality, -np.inf, own.row_lower)])[:, rows]
    row_is_lower, which = np.nonzero(np.isfinite(row_limits))
    origin, count = rows[which], len(which) + len(variable)
    sign = np.append(1.0 - 2.0 * np.append(row_is_lower, bound_is_lower), own.sense)
    side_of_row, side_of_bound = np.full((2, own.height + 1), NOWHERE), np.full(moved.shape, NOWHERE)
    side_of_row[row_is_lower, origin], side_of_row[0, -1] = np.arange(len(origin)), count
    side_of_bound[moved] = np.arange(len(origin), count)

    written = own.matrix.take(origin)
    side = np.concatenate(
        [owners(written.ptr), side_of_bound[moved], np.full(len(exact), count), np.arange(count)]
    )
    column = np.concatenate([written.columns, variable, exact, np.full(count, CONSTANT)])
    value = sign[side] * np.concatenate(
        [
            written.values,
            np.ones(len(variable)),
            own.cost[exact],
            -row_limits[row_is_lower, which],
            -bounds[moved],
        ]
    )
    with_margin = [side_of_row[int(row_sign < 0), row] for row, row_sign in margins]
    matrix = Sparse.from_entries(
        count + 1,
        np.append(side, np.array(with_margin, np.int64)),
        np.append(column, np.array(list(margins.values()), np.int64)),
        np.append(value, np.ones(len(margins))),
    )

    parts = [
        constants(side_of_bound[(limits.kind == Kind.LOWER) * 1, limits.column], limits.entry, -limits.slope)
    ]
    for is_lower, kind in enumerate((Kind.ROW_UPPER, Kind.ROW_LOWER)):
        rhs = moves.of_kind(kind)
        parts += [
            left._replace(row=side_of_row[is_lower, left.row]),
            constants(side_of_row[is_lower, rhs.row], rhs.entry, -rhs.slope),
        ]
    terms = summed(*(part.take(part.row != NOWHERE) for part in parts))
    lower, upper = (
        np.where(moved[k], infinity, own.domain[1 - k]) for k, infinity in ((1, -np.inf), (0, np.inf))
    )
    is_binary, no_bound = own.of_kind("B"), np.zeros(len(variable), dtype=bool)
    return SecondStage(
        columns=exact,
        lower=np.where(is_binary, np.maximum(lower, 0), lower)[exact],
        upper=np.where(is_binary, np.minimum(upper, 1), upper)[exact],
        matrix=matrix.keep(matrix.values != 0),
        terms=terms._replace(weight=terms.weight * sign[terms.row]),
        is_equality=np.append(is_equality[origin], no_bound),
        origin=np.append(origin, np.full(len(variable), NOWHERE)),
        labels=[own.row_labels[row] for row in origin.tolist()]
        + [f"{own.labels[j]}.{'LB' if k else 'UB'}" for k, j in zip(bound_is_lower, variable, strict=True)],
        at_nominal=np.append(at_nominal[origin], no_bound),
        is_priced=is_priced,
    )
