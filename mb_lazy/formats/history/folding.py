"""One long series, folded into a line for each day, each week, or each so many lines."""

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.errors import InputError, warn
from .timeline import Timeline, date_text

PERIODS = ("day", "week")
_MINUTE = 60 * 10**6  # in the unit of the dates
_HOUR = 60 * _MINUTE
_MONDAY = 4 * 24 * _HOUR  # the first after 1970 began
_MONTHS_OF_CLOCK_CHANGES = (3, 4, 9, 10, 11)


def folded(
    names: tuple[str, ...] | None,
    values: Floats,
    when: Timeline,
    period: str | int,
    skip_blank: bool,
    where: str,
) -> tuple[tuple[str, ...] | None, Floats, Timeline]:
    """The lines are oldest first. A column "north" becomes "north,0", "north,1" and so on; a lone one has no names."""
    if isinstance(period, str):
        slots, table, when = _by_the_calendar(values, when, period, skip_blank, where)
    else:
        table, when = _by_count(values, when, period, skip_blank, where)
        slots = np.arange(period)
    headings = (
        tuple(f"{name},{slot}" for name in names for slot in slots) if names and len(names) > 1 else None
    )
    return headings, table.transpose(0, 2, 1).reshape(len(table), -1), when


def _by_count(
    values: Floats, when: Timeline, size: int, skip_blank: bool, where: str
) -> tuple[Floats, Timeline]:
    if skip_blank:
        raise InputError(
            'Skipping a line would shift all later periods. Fill the blanks, or use period="day" or "week".'
        )
    if not (end := len(values) // size * size):
        raise InputError(
            f"{where} has {len(values):,} lines, which are less than one period of {size:,}. Give more."
        )
    if end < len(values):
        warn(
            f"From line {when.lines[end]} on, {where} does not fill a period of {size:,} lines, so that is left out."
        )
    starts = when.take(slice(0, end, size))
    if starts.dates is not None and when.dates is not None and len(starts.dates) > 2:
        spans, step = np.diff(starts.dates.view(np.int64)), np.median(np.diff(when.dates.view(np.int64)))
        if (is_odd := np.abs(spans - np.median(spans)) > step / 2).any():
            warn(
                f"The period that begins in line {starts.lines[is_odd.argmax()]} of {where} lasts longer or shorter "
                'than most. If a line is missing or repeated, later periods are shifted: use period="day" or "week".'
            )
    return values[:end].reshape(-1, size, values.shape[1]), starts


def _by_the_calendar(
    values: Floats, when: Timeline, period: str, skip_blank: bool, where: str
) -> tuple[Ints, Floats, Timeline]:
    """The slots that most periods have, the values by period, slot and column, and when each period began."""
    if when.dates is None:
        raise InputError(
            f"{where} has no dates to tell a {period} by. Write them as 2026-01-31 14:00, or give a number."
        )
    if (is_blank := np.isnat(when.dates)).any():
        raise InputError(
            f"Line {when.lines[is_blank.argmax()]} of {where} has no date. Add it, or drop the line."
        )
    times, length = when.dates.view(np.int64) - _MONDAY, _HOUR * (24 if period == "day" else 168)
    if np.ptp(times) > 4 * _MINUTE * len(times):  # a meter may be some seconds early or late
        times = (times + _MINUTE // 2) // _MINUTE * _MINUTE
    steps = np.diff(np.unique(times))
    if not len(steps) or (step := int(np.sort(steps)[(len(steps) - 1) // 2])) >= length or length % step:
        raise InputError(
            f"The times of {where} do not divide a {period} into equal parts. Give each line its own time, or give "
            "period a number of lines."
        )
    phase = int(np.sort(times % step)[len(times) // 2])
    numbers, slot = np.divmod((times - phase + step // 2) // step, length // step)
    periods, first, line = np.unique(numbers, return_index=True, return_inverse=True)
    slots, slot = np.unique(slot, return_inverse=True)
    if len(periods) * len(slots) > 100 * len(values):
        raise InputError(
            f"The times of {where} are too irregular to fold. Give it a line for each step of time."
        )
    cell, shape = line * len(slots) + slot, (len(periods), len(slots))
    counts = np.bincount(cell, minlength=len(periods) * len(slots))
    table = np.zeros((len(counts), values.shape[1]))
    np.add.at(table, cell, values / counts[cell, None])
    starts = (periods[:, None] * length + slots * step + phase + _MONDAY).ravel()
    is_inside = (np.arange(len(counts)) > cell[0]) & (np.arange(len(counts)) < cell[-1])
    is_usual = 2 * (counts > 0).reshape(shape).sum(axis=0) >= is_inside.reshape(shape).sum(axis=0)
    is_wanted = np.tile(is_usual, len(periods))

    if len(odd := np.flatnonzero(~is_wanted[cell])):
        raise InputError(
            f"Line {when.lines[odd[0]]} of {where} is at a time that most {period}s lack. Drop the line."
        )
    differs = (np.abs(values - table[cell]) > 1e-12 * np.abs(values)).any(axis=1)
    if len(twice := np.flatnonzero(differs & ~_is_clock_change(counts == 2, starts, step)[cell])):
        raise InputError(
            f"Line {when.lines[twice[0]]} of {where} shares its time, {date_text(when.dates[twice[0]])}, with another "
            "that has other values. Keep one."
        )
    is_skipped = _is_clock_change((counts == 0) & is_inside, starts, step)
    known = np.flatnonzero(counts)
    for column in table.T if is_skipped.any() else ():
        column[is_skipped] = np.interp(starts[is_skipped], starts[known], column[known])
    is_missing = (counts == 0) & is_wanted & ~is_skipped
    if not skip_blank and len(gaps := np.flatnonzero(is_missing & is_inside)):
        raise InputError(
            f"{where} has no line for {date_text(np.datetime64(int(starts[gaps[0]]), 'us'))}, before line "
            f"{when.lines[np.searchsorted(cell, gaps[0])]}. Add it, or skip such {period}s with --skip-blank or "
            "skip_blank=True."
        )
    if not (is_whole := ~is_missing.reshape(shape).any(axis=1)).any():
        raise InputError(f"{where} holds no whole {period}. Give more lines.")
    dates = (periods * length + _MONDAY).astype(when.dates.dtype)
    return (
        slots,
        table.reshape(*shape, -1)[is_whole],
        Timeline(when.lines[first], dates, dates).take(is_whole),
    )


def _is_clock_change(is_odd: Bools, starts: Ints, step: int) -> Bools:
    """Among these slots, the whole hours that stand alone in a weekend night of spring or autumn."""
    hours, hour, counts = np.unique(starts[is_odd] // _HOUR, return_inverse=True, return_counts=True)
    month = hours.astype("M8[h]").astype("M8[M]").astype(np.int64) % 12 + 1
    weekday = (hours - _MONDAY // _HOUR) // 24 % 7
    fits = (counts * step == _HOUR) & ~np.isin(hours + 1, hours) & ~np.isin(hours - 1, hours)
    fits &= np.isin(month, _MONTHS_OF_CLOCK_CHANGES) & (weekday >= 4) & ((hours + 1) % 24 <= 4)
    found = is_odd.copy()
    found[is_odd] = fits[hour]
    return found
