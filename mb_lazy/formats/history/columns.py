"""Which columns hold coefficients. One that holds numbers is never left out without a word."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, filterfalse

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.errors import InputError, suggestion, warn
from ...core.names import NameLookup
from .cells import CLOCK, GAP_MARKS, LABEL, QUANTITY, is_date, is_missing, is_number

DATES = ("date", "datum", "timestamp")
TIMES = (*DATES, "time", "datetime", "year", "month", "week", "day")
_COUNTERS = (*TIMES, "", "#", "index", "id", "unnamed: 0")
# These could also be names of variables, so such a column must count in even steps to be left out.
_STEPS = re.compile(
    r"t|(time[ _-]?)?(step|period|slot)|time[ _-]?(index|stamp)|hour|quarter|jahr|monat|woche|tag"
)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_CHOOSE = "choose the columns with --columns or columns="


def positions_of(wanted: Sequence[str], names: Sequence[str], where: str, what: str = "column") -> list[int]:
    lookup, found = NameLookup({name: k for k, name in enumerate(names)}), []
    for name in wanted:
        if (position := lookup.get(name)) is None:
            raise InputError(
                f"{where} has no {what} {name!r}.{suggestion(name, names)} Name one that it has."
            )
        found.append(position)
    if len(set(found)) < len(found):
        raise InputError(f"A {what} of {where} is asked for twice. Name each once.")
    return found


def require_distinct(names: Sequence[str], among: Sequence[str], where: str) -> None:
    counts = Counter(among)
    if repeated := [name for name in names if counts[name] > 1]:
        raise InputError(f"{where} names two columns {repeated[0]!r}. Give each its own name.")


def is_numeric(name: str, cells: list[str]) -> bool:
    """By the column's first cells. One that ought to be is read as such, so that its first fault is reported."""
    given = [cell for cell in cells if not is_missing(cell)]
    if not given:
        return bool(name) and set(cells).isdisjoint(GAP_MARKS)
    if any(map(is_number, given)):
        return True
    if name.casefold() in TIMES and given == sorted(set(given), key=lambda cell: (len(cell), cell)):
        return False
    if all(map(CLOCK.fullmatch, given)):  # times of day, unless they are written like durations: 4:10
        return not tells_time(name) and not all(cell[2] == ":" or cell[-1].isalpha() for cell in given)
    quantities = (cell for cell in given if QUANTITY.fullmatch(cell))
    return 2 * sum(not is_date(cell) and not LABEL.fullmatch(cell) for cell in quantities) > len(given)


def tells_time(name: str) -> bool:
    return name.casefold() in TIMES or bool(_STEPS.fullmatch(name.casefold()))


def time_column(names: Sequence[str], first: list[list[str]], candidates: Iterable[int]) -> int | None:
    """The first of the candidates that begins with dates, or else that is named after time."""
    top = {
        k: next((row[k] for row in first if k < len(row) and not is_missing(row[k])), "") for k in candidates
    }
    dated = (k for k, cell in top.items() if is_date(cell))
    return next(chain(dated, (k for k in top if tells_time(names[k]))), None)


def mention_digits(name: str, cells: Sequence[str], where: str) -> None:
    """For a column that is left out as text."""
    if name and all(map(is_missing, cells)):
        warn(f"The column {name!r} of {where} is left out, since it has no values.")
    for cell in filterfalse(_ISO_DATE.match, cells):  # which is most of them, and quicker to tell
        if not is_date(cell) and any(map(str.isdigit, cell)):
            warn(
                f"The column {name!r} of {where} is left out as text, although it has {cell[:40]!r}. "
                f"To be sure, {_CHOOSE}."
            )
            return


def _counts_rows(name: str, values: Floats, is_whole: Bools) -> bool:
    if name in _COUNTERS:
        values = values[is_whole]
        steps = np.diff(values)
        return bool(values.min() >= 0 and ((steps > 0).all() or (steps < 0).all() or name in DATES))
    if not _STEPS.fullmatch(name) or len(values) < 3:
        return False
    return bool(values[0] != values[1] and np.allclose(np.diff(values), values[1] - values[0], atol=0))


def without_counters(names: list[str], values: Floats, is_whole: Bools, where: str) -> list[int]:
    """The positions of the other columns. The rows that are not whole will be skipped."""
    kept = []
    for k, name in enumerate(names):
        if _counts_rows(name.casefold(), values[:, k], is_whole):
            shown = f"column {name!r}" if name else "unnamed column"
            warn(
                f"The {shown} of {where} is left out, since it seems to count the rows. "
                f"To decide yourself, {_CHOOSE}."
            )
            continue
        if not name:
            raise InputError(f"A column of numbers in {where} has no name. Name it, or {_CHOOSE}.")
        kept.append(k)
    if not kept:
        raise InputError(
            f"{where} has no column of numbers. Give each coefficient a column, with its name on top."
        )
    return kept
