"""Which lines are new periods, and how many periods are missing before each."""

import hashlib
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import InputError, warn
from ...formats.history.timeline import Dates
from ...uncertainty.fitting.observations import Observations
from ..simulation.forecast_errors import line_text

_DAY = 86_400 * 10**6


@dataclass(eq=False)
class Clock:
    """Times count microseconds from 1970."""

    step: int  # 0 if the periods have no dates
    skips_weekends: bool
    last: int
    count: int = 0
    digest: str = ""  # of all values so far, by which lines without dates are known again

    @classmethod
    def before(cls, first: Dates | None) -> "Clock":
        """Only the `first` dates set the pace, so that no plan depends on later ones."""
        if first is None or len(dates := np.unique(first[~np.isnat(first)])) < 1:
            return cls(0, False, 0)
        times = dates.view(np.int64)
        step = int(np.sort(np.diff(times))[(len(times) - 2) // 2]) if len(times) > 1 else _DAY
        skips_weekends = step == _DAY and len(times) > 10 and bool(np.is_busday(dates.astype("M8[D]")).all())
        return cls(step, skips_weekends, int(times[0]) - step)

    @property
    def next(self) -> int:
        if self.skips_weekends:
            day = np.datetime64(self.last // _DAY, "D")
            return self.last + _DAY * int((np.busday_offset(day, 1, "backward") - day).astype(np.int64))
        return self.last + self.step

    def tick(self, values: Floats, time: int | None) -> None:
        self.last = self.next if time is None else time
        self.count, self.digest = self.count + 1, _chained(self.digest, values)

    def times(self, lines: Observations) -> Ints | None:
        return lines.dates.view(np.int64) if self.step and lines.dates is not None else None

    def new_periods(self, lines: Observations) -> tuple[Ints, Ints]:
        """The positions of the lines that were not observed yet, and the periods missing before each."""
        if (times := self.times(lines)) is None or lines.dates is None:
            self._require_all_so_far(lines.values)
            return np.arange(self.count, len(lines.values)), np.zeros(
                len(lines.values) - self.count, np.int64
            )
        if (is_blank := np.isnat(lines.dates)).any():
            raise InputError(
                f"{line_text(lines, int(is_blank.argmax()))} has no date. Add it, or drop the line."
            )
        new = np.flatnonzero(times > self.last + self.step // 2)
        is_copy = (np.diff(times[new]) == 0) & (np.diff(lines.values[new], axis=0) == 0).all(axis=1)
        new = np.delete(new, 1 + np.flatnonzero(is_copy))
        marks = np.append(self.last, times[new])
        steps = np.rint(np.diff(marks) / self.step).astype(np.int64)
        if (steps < 1).any():
            k = int((steps < 1).argmax())
            raise InputError(
                f"{line_text(lines, new[k])} falls into the same period as {line_text(lines, new[k - 1]).lower()}. "
                'Keep one. If the clocks went back, give the times in UTC, or fold them with period="day".'
            )
        if self.skips_weekends:
            days = (marks // _DAY).astype("M8[D]")
            steps = np.maximum(np.busday_count(days[:-1], days[1:]), 1)
        if missing := int((steps - 1).sum()):
            warn(
                f"{line_text(lines, new[(steps > 1).argmax()])} comes after a gap. In all {missing:,} "
                f"{'periods are' if missing > 1 else 'period is'} missing, and neither planned nor counted."
            )
        return new, steps - 1

    def _require_all_so_far(self, values: Floats) -> None:
        digest = ""
        for line in values[: self.count]:
            digest = _chained(digest, line)
        if digest != self.digest:
            raise InputError(
                f"Without dates, new lines can be told from old ones only if the table begins with the {self.count:,} "
                "that were observed so far, and this one does not. Give the whole history, or use dates from the start."
            )


def _chained(digest: str, values: Floats) -> str:
    return hashlib.sha256(digest.encode() + (values + 0.0).astype("<f8").tobytes()).hexdigest()
