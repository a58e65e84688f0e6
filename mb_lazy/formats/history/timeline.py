"""When the observations were made, so that they can be put in the order of time."""

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats, Ints
from ...core.errors import warn
from .columns import DATES

Dates = NDArray[np.datetime64]

_UNIT = "datetime64[us]"
_SPREADSHEET_ZERO = np.datetime64("1899-12-30")
_PLAIN_ISO = re.compile(r"(?:\d{4}-\d\d(?:-\d\d(?:[T ][\d:.]++)?)?\n)*+", re.ASCII)
_ZONE = re.compile(r"(\d:\d\d(?:\.\d+)?) ?(?:Z|[+-]\d\d(?::?\d\d)?)$")
_JAPANESE = str.maketrans("年月", "--", "日")
_MONTH_AND_NUMBER = r"[^\W\d]+\W+\d\d"
_GERMAN = {"mär": "Mar", "mrz": "Mar", "mai": "May", "okt": "Oct", "dez": "Dec"}
_MONTH = re.compile(
    r"\b(jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[^\W\d]*\.?", re.IGNORECASE
)
_WEEKDAY = re.compile(rf"^(?!{_MONTH.pattern})[^\W\d]{{2,}}\.?,? (?=.*\d\W+\d)", re.IGNORECASE)


class Timeline(NamedTuple):
    """For each observation: its line, a key that grows with time, and its date. The last two may be unknown."""

    lines: Ints
    keys: NDArray[Any] | None = None
    dates: Dates | None = None

    def take(self, rows: NDArray[np.intp | np.bool_] | slice) -> "Timeline":
        keys, dates = (None if part is None else part[rows] for part in (self.keys, self.dates))
        return Timeline(self.lines[rows], keys, dates)

    def order(self) -> NDArray[np.intp] | slice:
        """Oldest first. In a table that begins with the newest, the lines of one date are turned round too."""
        if (keys := self.keys) is None or (keys[1:] >= keys[:-1]).all():
            return slice(None)
        return slice(None, None, -1) if (keys[1:] <= keys[:-1]).all() else keys.argsort(kind="stable")


def from_dates(lines: Ints, dates: Dates) -> Timeline:
    """An observation without a date stays with the one above it."""
    dates = dates.astype(_UNIT, copy=False)
    if not (known := ~np.isnat(dates)).any():
        return Timeline(lines)
    above = np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))
    return Timeline(lines, dates[above], dates)


def from_numbers(lines: Ints, numbers: Floats, heading: str) -> Timeline:
    """Dates as 20260131 or as spreadsheets count days; or weeks and the like, which may start afresh."""
    if heading.casefold() in DATES and ((numbers > 10_000) & (numbers < 100_000)).all():
        return from_dates(lines, _SPREADSHEET_ZERO + (numbers * 86_400).round().astype("timedelta64[s]"))
    if ((numbers >= 1800_00_00) & (numbers < 2300_00_00)).all():
        with suppress(ValueError):
            dates = np.array([f"{n[:4]}-{n[4:6]}-{n[6:8]}" for n in map(str, numbers.tolist())], _UNIT)
            return Timeline(lines, dates, dates)
    given = numbers[~np.isnan(numbers)]
    falls = len(given) > 1 and given[-1] < given[0] and (np.diff(given) <= 0).all()
    return Timeline(lines, -lines.astype(float) if falls else None)


def from_cells(
    lines: Ints, cells: Sequence[str], codes: Ints, heading: str, where: str, is_local: bool
) -> Timeline:
    """Observation k has the text `cells[codes[k]]`. A time that `is_local` stays as the clock showed it."""
    if is_local:
        cells = [_ZONE.sub(r"\1", cell) for cell in cells]
    if _PLAIN_ISO.fullmatch("\n".join([*cells, ""])):
        with suppress(ValueError):  # which spares the import of pandas
            return from_dates(lines, np.array(cells, _UNIT)[codes])
    with suppress(ValueError):
        return from_numbers(lines, np.array(cells, float)[codes], heading)
    readings = [dates[codes] for dates in _readings(cells)]
    fewest = min((int(np.isnat(dates).sum()) for dates in readings), default=len(codes))
    if fewest == len(codes):
        return _by_their_digits(lines, cells, codes)
    readings = [dates for dates in readings if np.isnat(dates).sum() == fewest]
    readings = [dates for dates in readings if _is_steady(dates)] or readings
    first, last = readings[0], readings[-1]
    if np.array_equal(first, last, equal_nan=True):
        return from_dates(lines, first)
    # Nothing tells the day from the month or the year, so the dates stay unknown. Their order may still be clear.
    if np.array_equal(first.argsort(kind="stable"), last.argsort(kind="stable")):
        return from_dates(lines, first)._replace(dates=None)
    warn(
        f"The dates of {where}, such as {cells[0][:40]!r}, can be read in two ways, so the lines "
        "are taken to be oldest first. Write dates as 2026-01-31."
    )
    return Timeline(lines)


def _is_steady(dates: Dates) -> bool:
    steps = np.diff(dates[~np.isnat(dates)]).astype(np.int64)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _readings(cells: Sequence[str]) -> list[Dates]:
    """Two if the month may come first as well as the day, and none if these are no dates."""
    texts = [cell if cell.isascii() else cell.translate(_JAPANESE).rstrip("-") for cell in cells]
    sample = next((text for text in texts if any(map(str.isdigit, text))), "")
    if _WEEKDAY.match(sample):
        texts, sample = [_WEEKDAY.sub("", text) for text in texts], _WEEKDAY.sub("", sample)
    if _MONTH.search(sample):
        texts = [_MONTH.sub(lambda month: _GERMAN.get(month[1].lower(), month[1]), text) for text in texts]
        if not re.fullmatch(_MONTH_AND_NUMBER, sample):
            return [_parsed([text if re.search(r"\d{4}|\d\D+\d", text) else "" for text in texts], "mixed")]
        # Jan-26 may name a year or a day.
        texts = [re.sub(r"\W+", " ", text) for text in texts]
        return [_parsed(texts, "%b %y"), _parsed([f"{text} 2000" for text in texts], "%b %d %Y")]
    if re.match(r"\d{4}-\d\d-\d\d(T| [\d:.+Z-]+$|$)|\d{8}T", sample):
        return [_parsed(texts, "ISO8601")]
    if found := re.match(r"\d\d?([-./])\d\d?\1(\d{4}|\d\d)\b", sample):
        days, _, clocks = zip(*(text.replace(",", " ").partition(" ") for text in texts), strict=True)
        since_midnight = _parsed([f"1970-01-01 {clock}" for clock in clocks], "mixed") - np.datetime64(
            0, "us"
        )
        mark, year = found[1], "%Y" if len(found[2]) == 4 else "%y"
        orders = [("%d", "%m"), ("%m", "%d")][: 1 if mark == "." else 2]
        return [_parsed(days, mark.join((*order, year))) + since_midnight for order in orders]
    is_dated = re.match(r"\d{4}([-./]\d\d?\b|[- ]?Q\d$)|\d\d?/\d{4}$", sample)
    return [_parsed(texts, "mixed")] if is_dated else []


def _parsed(texts: Sequence[str], pattern: str) -> Dates:
    """NaT for a text that does not fit."""
    import pandas

    codes, distinct = pandas.factorize(np.array(texts, object))
    with warnings.catch_warnings(action="ignore"):
        dates = pandas.to_datetime(distinct, format=pattern, errors="coerce", utc=True)
    return dates.tz_localize(None).to_numpy(_UNIT)[codes]


def _by_their_digits(lines: Ints, cells: Sequence[str], codes: Ints) -> Timeline:
    """Periods such as 2026-W05 or Q1 2026, which have an order but no date."""
    found = [re.fullmatch(r"(\d{4})\W?[A-Z]+(\d\d?)|[A-Z]+ ?(\d\d?)\W(\d{4})", cell) for cell in cells]
    keys = [100 * int(period[1] or period[4]) + int(period[2] or period[3]) for period in found if period]
    return Timeline(lines, np.array(keys, float)[codes] if len(keys) == len(cells) else None)


def date_text(date: np.datetime64) -> str:
    """Without the parts that are zero."""
    return str(np.datetime_as_string(date, "auto")).replace("T", " ")
