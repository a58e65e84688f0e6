"""How one distribution, or one table of observations, moves the uncertain rows that it describes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats, Ints, owners, reduce_segments
from ...core.errors import InputError, suggestion
from ...core.linear import LinearModel
from ...core.names import NameLookup
from ...core.options import EVERYTHING_ELSE
from ...statements.coefficients.scale_and_table import RHS
from ...statements.named_data.data_protection import history_columns
from ...statements.problem import Problem
from ...uncertainty.fitting.distributions import Distribution
from ...uncertainty.fitting.observations import Observations
from ...uncertainty.row_factors import row_label
from ...uncertainty.rows import PROPORTIONAL, UncertainRows

# Which quantities, the first draw, how many draws -> a row for each quantity and a column for each draw.
Draw = Callable[[Ints, int, int, np.random.Generator], Floats]
_QUANTILES = 2**16


@dataclass(frozen=True, eq=False)
class Feed:
    """Random quantities around 0. Each item follows one, and several items may follow the same."""

    sides: Ints  # among the problem's uncertain rows
    rows: UncertainRows  # those, with each weight per unit of its quantity
    quantity: Ints  # by item
    draw: Draw
    name: str | None  # of the data; None for coefficients under `protect`
    history: Observations | None = None
    columns: Ints | None = None  # of the history, by quantity
    left_out: tuple[str, ...] = ()  # what varies in the history, but is certain in the model
    key: str = EVERYTHING_ELSE  # under which its source was given

    @property
    def count(self) -> int:
        return int(self.quantity.max()) + 1


def drawn(
    problem: Problem,
    sides: Ints,
    name: str | None,
    distribution: Distribution,
    truncate: bool,
    relative: bool,
) -> Feed:
    """Each coefficient or entry deviates independently: by a share of itself, or in the units of its bands."""
    rows = problem.rows.take(sides)
    if rows.oracles or (rows.table_start != PROPORTIONAL).any():
        raise InputError(
            "Rows with a table or an oracle have no common unit of deviation to draw in. "
            "Simulate them on observations, or leave them out with rows=."
        )
    side = owners(rows.item_ptr)
    # Both sides of a two-sided row see the same coefficients.
    cell = rows.source[side] * (rows.width + 1) + rows.term_column[rows.term_ptr[:-1]]
    _, first, quantity = np.unique(
        cell if name is None else rows.item_entry, return_index=True, return_inverse=True
    )
    if relative:
        rows = replace(rows, term_weight=absolute_weights(problem, rows) * rows.term_written)

    def anywhere(which: Ints, _: int, count: int, rng: np.random.Generator) -> Floats:
        return distribution.draw((len(which), count), rng)

    draw = _within_the_bands(rows, side[first], distribution) if truncate else anywhere
    return Feed(sides, rows, quantity, draw, name)


def _within_the_bands(rows: UncertainRows, side_of_quantity: Ints, distribution: Distribution) -> Draw:
    """Looking quantiles up is far faster than rejection, or than inverting the distribution for each draw."""

    def table(low: float, high: float) -> Floats:
        start, end = float(distribution.below(np.array(low))), float(distribution.cdf(high))
        if not end > start:
            raise InputError(f"The distribution has no mass between {low:g} and {high:g}. Drop truncate.")
        return distribution.quantile(start + (end - start) * (np.arange(_QUANTILES) + 0.5) / _QUANTILES)

    low = reduce_segments(np.minimum, rows.row_bands.low, rows.band_ptr)
    high = reduce_segments(np.maximum, rows.row_bands.high, rows.band_ptr)
    spans, span = np.unique(np.column_stack([low, high]), axis=0, return_inverse=True)
    quantiles = np.concatenate([table(*ends) for ends in spans])
    offset = _QUANTILES * span.ravel()[side_of_quantity]
    return lambda which, _, count, rng: np.take(
        quantiles, offset[which, None] + rng.integers(_QUANTILES, size=(len(which), count), dtype=np.uint16)
    )


def observed_coefficients(problem: Problem, sides: Ints, history: Observations) -> Feed:
    """Each observation gives the coefficient of a variable or group, in all these rows where that is uncertain."""
    rows, names = problem.rows.take(sides), history.names or ()
    labels, label = item_labels(problem.model, rows)
    lookup, columns = NameLookup({name: k for k, name in enumerate(names)}), columns_headed(labels, names)
    present = np.unique(rows.nominal.columns[rows.nominal.columns < problem.own.width])
    certain = [*(problem.model.labels[j] for j in np.setdiff1d(present, rows.term_column)), RHS]
    ignored = {name: k for name in certain if (k := lookup.get(name)) is not None and k not in columns}
    feed = _observed(problem, sides, rows, None, history, np.array(columns)[label])
    return replace(feed, left_out=_varying(history, ignored))


def columns_headed(labels: Sequence[str], names: Sequence[str]) -> list[int]:
    lookup, columns = NameLookup({name: k for k, name in enumerate(names)}), []
    for name in labels:
        if (found := lookup.get(name)) is None:
            raise InputError(
                f"The observations have no column for {name!r}.{suggestion(name, names)} "
                "Add one, or choose other rows with rows=."
            )
        columns.append(found)
    return columns


def observed_entries(problem: Problem, sides: Ints, name: str, history: Observations) -> Feed:
    """Each observation gives all entries of the data."""
    assert problem.named is not None
    keys, span, rows = problem.named.keys[name], problem.named.span[name], problem.rows.take(sides)
    is_certain = problem.named.scale[span] == 0
    column = history_columns(keys, history.names, history.values.shape[1], ~is_certain)
    nominal = np.zeros(history.values.shape[1])
    nominal[column[column >= 0]] = problem.named.nominal[span][column >= 0]
    history = history.around(nominal)
    ignored = {keys.labels[k]: column[k] for k in np.flatnonzero(is_certain & (column >= 0))}
    feed = _observed(problem, sides, rows, name, history, np.maximum(column, 0)[rows.item_entry - span.start])
    return replace(feed, left_out=_varying(history, ignored))


def _varying(history: Observations, columns: dict[str, int]) -> tuple[str, ...]:
    return tuple(name for name, k in columns.items() if np.ptp(history.values[:, k]))


def _observed(
    problem: Problem, sides: Ints, rows: UncertainRows, name: str | None, history: Observations, column: Ints
) -> Feed:
    used, quantity = np.unique(column, return_inverse=True)
    weights, written = absolute_weights(problem, rows), rows.term_written
    if history.relative:
        weights, deviations = weights * written, history.around(np.ones(1)).values - 1
    else:
        nominal, terms = np.full(history.values.shape[1], np.nan), np.flatnonzero(weights)
        column, written = column[owners(rows.term_ptr)[terms]], written[terms]
        nominal[column] = written
        if len(other := np.flatnonzero(~np.isclose(written, nominal[column], rtol=1e-9, atol=0))):
            k, names = other[0], history.names or ()
            row = row_label(problem.model, rows.origin[_term_sides(rows)[terms[k]]])
            raise InputError(
                f"{names[column[k]]!r} stands for both {written[k]:g} (row {row!r}) and {nominal[column[k]]:g}, "
                "so one column of observations cannot describe it. Give each row its own observations, as "
                f"{{{row!r}: ..., ...}} (--history-of), or choose the rows that were observed with rows=."
            )
        deviations = np.nan_to_num(history.around(nominal).absolute(nominal) - nominal)

    def read(which: Ints, first: int, count: int, _: np.random.Generator) -> Floats:
        return deviations[first : first + count, used[which]].T

    return Feed(sides, replace(rows, term_weight=weights), quantity, read, name, history, used)


def item_labels(model: LinearModel, rows: UncertainRows) -> tuple[list[str], Ints]:
    """The names of the variables and groups that are uncertain in `rows`, and which of them each item is."""
    first_column = rows.term_column[rows.term_ptr[:-1]]
    code = np.where(rows.item_group < 0, first_column, -1 - rows.item_group)
    codes, label = np.unique(code, return_inverse=True)
    return [rows.group_names[-1 - k] if k < 0 else column_label(model, k) for k in codes.tolist()], label


def column_label(model: LinearModel, column: int) -> str:
    return model.labels[column] if column < model.width else RHS


def _term_sides(rows: UncertainRows) -> Ints:
    return owners(rows.term_ptr[rows.item_ptr])


def absolute_weights(problem: Problem, rows: UncertainRows) -> Floats:
    """The terms' weights if deviations were in the units that the user wrote. `rows` are the problem's own."""
    if problem.named is None or rows.item_entry[0] < 0:
        return np.where(rows.term_column == rows.width, -1.0, 1.0) * rows.sign[_term_sides(rows)]
    scale = problem.named.scale[rows.item_entry[owners(rows.term_ptr)]]
    return rows.term_weight / np.where(scale == 0, 1.0, scale)
