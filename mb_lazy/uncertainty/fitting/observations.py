"""Past values of coefficients, however they are handed over."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from ...core.arguments import finite_array, whole_number
from ...core.arrays import Floats, Ints
from ...core.errors import InputError, require_choice, warn
from ...core.keys import joined, keyed_parts
from ...core.names import key_name
from ...core.options import VALUES
from ...formats.history import Choices, read_table, timeline
from ...formats.history.cells import is_date
from ...formats.history.columns import tells_time
from ...formats.history.folding import PERIODS, folded
from ...formats.history.timeline import Dates, Timeline

_LOOKALIKES = (
    (1.0, "ratios to the nominal values", "ratios"),
    (0.0, "relative deviations", "deviations"),
)


@dataclass(frozen=True, eq=False)
class Observations:
    """Oldest first, as far as the source tells when they were made.

    relative: True for ratios to the nominal values, and None if the user has not said.
    dates:    each observation's, or NaT where it has none; in UTC if the source names a time zone.
    lines:    each observation's line in its file, or its position in data from memory; both count from 1.
    forecasts: shaped like `values`, if it is the errors against these that deviate.
    """

    names: tuple[str, ...] | None
    values: Floats = field(repr=False)  # a row for each observation
    relative: bool | None = None
    dates: Dates | None = field(default=None, repr=False)
    lines: Ints | None = field(default=None, repr=False)
    forecasts: Floats | None = field(default=None, repr=False)

    def around(self, nominal: Floats) -> "Observations":
        """With the errors of its forecasts, if it has any, added to these values; NaN stands for 0."""
        if self.forecasts is None:
            return self
        values = self.values - self.forecasts + (1.0 if self.relative else np.nan_to_num(nominal))
        return replace(self, values=values, relative=bool(self.relative), forecasts=None)

    def absolute(self, nominal: Floats) -> Floats:
        """The values in the model's units. `nominal` has one for each column, or NaN if that is not used."""
        if self.relative is None:
            self._require_the_units_of(nominal)
        return self.values * nominal if self.relative else self.values

    def _require_the_units_of(self, nominal: Floats) -> None:
        used = np.isfinite(nominal) & (nominal != 0)
        low, high, mean = self.values.min(axis=0), self.values.max(axis=0), self.values.mean(axis=0)
        size, width = np.abs(nominal), high - low
        far = used & (np.abs(mean - nominal) > np.maximum(width, size / 4))
        if not far.any():
            return

        def instance(k: int) -> str:
            name = f"Column {k + 1}" if self.names is None else f"The column {self.names[k]!r}"
            return f"{name} lies around {mean[k]:.4g}, but its nominal value is {nominal[k]:g}"

        otherwise = 'If they are right as they stand, pass --values absolute or values="absolute".'
        for centre, what, word in _LOOKALIKES:
            if (np.abs(mean - centre)[used] < 0.25).all():
                raise InputError(
                    f"{instance(int(far.argmax()))}. All columns lie around {centre:g}, like {what}. If so, pass "
                    f'--values {word}, or use read_history(..., values="{word}"). {otherwise}'
                )
        with np.errstate(divide="ignore", invalid="ignore"):
            thousands = far & (np.abs(np.abs(np.log10(mean / nominal)) - 3) < 0.3)
        if thousands.any():
            raise InputError(
                f"{instance(int(thousands.argmax()))}: a factor of about 1,000. Check the unit, and whether a "
                f"thousands separator was taken for a decimal mark: --decimal, or decimal=, says which. {otherwise}"
            )


def read_history(
    source: Any,
    *,
    values: Literal["absolute", "ratios", "deviations"] | None = None,
    columns: Iterable[Any] | None = None,
    long: Iterable[str] | None = None,
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
    skip_blank: bool = False,
    period: Literal["day", "week"] | int | None = None,
) -> Observations:
    """Observations from a CSV file or a workbook, to pass wherever a history is taken.

    values:     "ratios" to the nominal values (1.05), relative "deviations" from them (0.05 or 5%), or
                "absolute". This and `period` also apply to a DataFrame, dict or array.
    columns:    the columns to read, or a long table's items. By default all but dates and labels.
    long:       for a table with a row for each date and item: its columns of the date, the item and the value.
    sheet:      of a workbook that has several.
    decimal:    the decimal mark, where the file leaves a doubt.
    skip_blank: leave out observations with a blank, which are otherwise an error.
    period:     fold one long series into an observation for each "day" or "week", or for each so many lines.
    """
    for argument, value, known in (("values", values, VALUES), ("decimal", decimal, (".", ","))):
        if value is not None:
            require_choice(argument, value, known)
    if isinstance(period, str):
        require_choice("period", period, PERIODS)
    elif period is not None:
        period = whole_number("period", period, 1)
    is_local, is_file = isinstance(period, str), isinstance(source, str | os.PathLike)
    choices = Choices(_names("columns", columns, 1), _names("long", long, 3), sheet, decimal, skip_blank)
    if is_file:
        names, numbers, when = read_table(
            source, choices._replace(allows_percent=values is not None, is_local=is_local)
        )
        observed = _oldest_first(tuple(names), numbers, when)
    elif choices != Choices(skip_blank=skip_blank and is_local):
        raise InputError(
            "Only values= and period= apply to data that is already in memory. Select from it beforehand."
        )
    else:
        observed = as_observations(
            "source", source.to_frame(0) if hasattr(source, "to_frame") and period else source, is_local
        )
    if period is not None:
        observed = _folded(observed, period, skip_blank, str(source) if is_file else "source")
    if values is None or values == "absolute":
        return observed if values is None else replace(observed, relative=False)
    ratios = observed.values + (values == "deviations")
    if (usual := float(np.abs(ratios - 1).mean())) > 1:
        warn(
            f"As {values}, these observations are off by {usual:.0%} on average. Write percentages with a % sign."
        )
    return replace(observed, values=ratios, relative=True)


def _folded(observed: Observations, period: str | int, skip_blank: bool, where: str) -> Observations:
    lines = np.arange(1, len(observed.values) + 1) if observed.lines is None else observed.lines
    when = Timeline(lines, None, observed.dates)
    names, values, when = folded(observed.names, observed.values, when, period, skip_blank, where)
    return Observations(names, values, observed.relative, when.dates, when.lines)


def _oldest_first(names: tuple[str, ...] | None, values: Floats, when: Timeline) -> Observations:
    order = when.order()
    when = when.take(order)
    return Observations(names, values[order], None, when.dates, when.lines)


def _names(argument: str, given: Any, fewest: int) -> list[str] | None:
    if given is None:
        return None
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    if len(names := [key_name(key) for key in ([given] if is_one else given)]) < fewest:
        raise InputError(f"{argument} must list at least {fewest} of the file's headings; got {given!r}.")
    return names


def as_observations(argument: str, thing: Any, is_local: bool = False) -> Observations:
    if isinstance(thing, Observations):
        return thing
    if isinstance(thing, str | os.PathLike):
        return read_history(thing)
    if isinstance(thing, list | tuple) and thing and keyed_parts(thing[0]) is not None:
        thing = _by_key(argument, thing)
    if isinstance(thing, Mapping) or hasattr(thing, "columns"):
        given = list(thing.items())
        times = [column for _, column in given if _holds_dates(column)]
        columns = [(key, column) for key, column in given if not _holds_dates(column)]
        arrays = [finite_array(f"{argument}[{key!r}]", column) for key, column in columns]
        if len({array.shape for array in arrays}) != 1 or arrays[0].ndim != 1:
            raise InputError(f"{argument} must have columns of numbers, all of the same length.")
        names = tuple(key_name(key) for key, _ in columns)
        if len(set(names)) < len(names):
            raise InputError(f"{argument} has two columns of the same name. Rename one.")
        numbered = [key for key, _ in columns] == list(range(len(names)))
        values, headings = np.column_stack(arrays), None if numbered else names
        times += _time_levels(columns[0][1])
    else:
        values, headings, times = finite_array(argument, thing), None, []
        values = values.reshape(len(values), -1) if values.ndim > 2 and values.size else values
    if values.ndim != 2 or not values.size:
        raise InputError(
            f"{argument} has shape {values.shape}. Give a row for each observation and a column for "
            "each coefficient."
        )
    lines = np.arange(1, len(values) + 1)
    times = [column for column in times if len(column) == len(values)]
    return _oldest_first(
        headings, values, _timeline(lines, times[0], argument, is_local) if times else Timeline(lines)
    )


def _holds_dates(column: Any) -> bool:
    """As numpy, pandas or Python hold them, or as text."""
    cells = np.asarray(column)
    if cells.ndim != 1 or cells.dtype.kind not in "OUT":
        return cells.dtype.kind == "M"
    return any(is_date(str(cell)) for cell in cells[:20])


def _time_levels(column: Any) -> list[Any]:
    """Those levels of a pandas column's index that hold dates or are named after time."""
    index: Any = getattr(column, "index", None)
    levels = [index.get_level_values(k) for k in range(getattr(index, "nlevels", 0))]
    return [level for level in levels if _holds_dates(level)] or [
        level for level in levels if tells_time(str(level.name))
    ]


def _timeline(lines: Ints, column: Any, argument: str, is_local: bool) -> Timeline:
    if (cells := np.asarray(column)).dtype.kind == "M":
        return timeline.from_dates(lines, cells)
    return timeline.from_cells(
        lines, list(map(str, cells)), lines - 1, str(getattr(column, "name", "")), argument, is_local
    )


def _by_key(argument: str, observations: Sequence[Any]) -> dict[str, list[Any]]:
    """Dicts, Series or DataFrames, one for each observation, as columns."""

    def leaves(prefix: str, thing: Any) -> Iterator[tuple[str, Any]]:
        if (parts := keyed_parts(thing)) is None:
            yield prefix, thing
        for key, part in parts or ():
            yield from leaves(joined(prefix, key), part)

    rows = [dict(leaves("", observation)) for observation in observations]
    if odd := [k for k, row in enumerate(rows) if row.keys() != rows[0].keys()]:
        raise InputError(
            f"{argument}[{odd[0]}] has other keys than {argument}[0]. Give each observation the same."
        )
    return {key: [row[key] for row in rows] for key in rows[0]}
