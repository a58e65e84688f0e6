"""The `forecasts` argument: which forecast belongs to which observation."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Ints
from ...core.errors import InputError, suggestion
from ...formats.history.timeline import date_text
from ...uncertainty.fitting.distributions import Distribution
from ...uncertainty.fitting.observations import Observations

Given = dict[Any, Distribution | Observations]
MISSING = -1


def with_forecasts(sources: Given, forecasts: Given) -> Given:
    """A source that has no forecasts stays as it is."""
    if len(sources) == len(forecasts) == 1:
        forecasts = dict(zip(sources, forecasts.values(), strict=True))
    paired = dict(sources)
    for key, expected in forecasts.items():
        if not (isinstance(history := sources.get(key), Observations) and isinstance(expected, Observations)):
            raise InputError(
                "forecasts must be shaped like the observations: a table for a table, or a dict with the same keys. "
                "A distribution takes none."
            )
        if bool(history.relative) != bool(expected.relative):
            raise InputError(
                "Only one of the history and forecasts holds ratios. Read both with the same values=."
            )
        lines = forecast_lines(history, expected)
        require_forecasts(history, lines == MISSING)
        paired[key] = replace(history, forecasts=expected.values[lines][:, _columns(history, expected)])
    return paired


def forecast_lines(history: Observations, forecasts: Observations) -> Ints:
    """For each observation the position of its forecast, or MISSING. Without dates, one may be left over."""
    count = len(history.values)
    if history.dates is not None and forecasts.dates is not None:
        if np.array_equal(history.dates, forecasts.dates[:count], equal_nan=True):
            return np.arange(count)
        position = {date: k for k, date in enumerate(forecasts.dates.tolist())}
        if len(position) < len(forecasts.dates):
            twice = next(k for k, date in enumerate(forecasts.dates.tolist()) if position[date] != k)
            raise InputError(f"{line_text(forecasts, twice)} of forecasts has the date of another. Keep one.")
        return np.array([position.get(date, MISSING) for date in history.dates.tolist()], dtype=np.int64)
    if any(
        table.lines is not None and (np.diff(table.lines) < 0).any() for table in (history, forecasts)
    ) and (history.dates is not None or forecasts.dates is not None):
        raise InputError(
            "Of the history and forecasts, one was put in order by its dates and the other has none, so their "
            "lines cannot be paired. Give dates to both."
        )
    if len(forecasts.values) not in (count, count + 1):
        raise InputError(
            f"forecasts has {len(forecasts.values):,} lines, and the history {count:,}. Give a forecast for each "
            "line, or dates in both."
        )
    return np.arange(count)


def require_forecasts(history: Observations, is_missing: Any) -> None:
    if is_missing.any():
        raise InputError(
            f"{line_text(history, int(is_missing.argmax()))} of the history has no forecast. Add one, or drop the line."
        )


def line_text(table: Observations, position: int) -> str:
    line = position + 1 if table.lines is None else table.lines[position]
    is_dated = table.dates is not None and not np.isnat(table.dates[position])
    return f"Line {line}" + (
        f" ({date_text(table.dates[position])})" if is_dated and table.dates is not None else ""
    )


def _columns(history: Observations, forecasts: Observations) -> list[int]:
    count = history.values.shape[1]
    if history.names is None or forecasts.names is None or count == 1:
        if forecasts.values.shape[1] == count:
            return list(range(count))
        if history.names is None or forecasts.names is None:
            raise InputError(
                f"forecasts has {forecasts.values.shape[1]} columns, and the history {count}. Give both the same."
            )
    position = {name: k for k, name in enumerate(forecasts.names)}
    for name in history.names:
        if name not in position:
            raise InputError(
                f"forecasts has no column {name!r}.{suggestion(name, forecasts.names)} Head it like the history."
            )
    return [position[name] for name in history.names]
