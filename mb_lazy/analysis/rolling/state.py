"""All that a run has learnt, which is what its file holds."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from .around import Outlook
from .clock import Clock
from .feedback import Feedback
from .forecast import Forecaster, Spreads
from .plan import Plan
from .quantities import Stream

_LEARNING = 20  # periods without a plan, or two seasons
_SETTLING = 40  # more periods whose plans do not count, or as many as hold two misses
_NOISE = 1e-9  # of a forecast


@dataclass(frozen=True, slots=True)
class Period:
    date: str | None
    size: float | None = None
    objective: float | None = None
    foresight: float | None = None
    held: bool | None = None  # None while the run only learns
    failed_row: str | None = None
    was_cut_back: bool = False


def learning_periods(season: int) -> int:
    return max(_LEARNING, 2 * season)


def warm_up_periods(protection: float, season: int) -> int:
    return learning_periods(season) + max(_SETTLING, round(2 / (1 - protection)))


def require_enough(count: int, protection: float, season: int) -> None:
    warm_up, counted = warm_up_periods(protection, season), math.ceil(round(1 / (1 - protection), 6))
    if count < warm_up + counted:
        raise InputError(
            f"The history has {count:,} periods, and {warm_up + counted:,} would do: {warm_up:,} to warm up, and "
            f"{counted:,} to measure a protection of {protection:g}. Give more, or use calibrate."
        )


@dataclass(eq=False)
class State:
    streams: list[Stream]
    fingerprint: str
    has_forecasts: bool  # of the user's
    clock: Clock
    forecaster: Forecaster
    spreads: Spreads
    feedback: Feedback
    periods: list[Period]
    ahead: Floats | None = None  # the user's forecast for the next period
    pending: Plan | None = None  # the plan that was handed out for it

    @property
    def warm_up(self) -> int:
        return warm_up_periods(self.feedback.protection, self.forecaster.season)

    def outlook(self, forecast: Floats) -> Outlook:
        spreads = self.spreads.now
        return Outlook(forecast, spreads * (spreads > _NOISE * np.abs(forecast)), self.forecaster.floor)

    def require_consistent(self, sides: int, columns: int) -> None:
        """Raises a ValueError unless its arrays fit each other, and a problem with so many sides and columns."""
        count, plan = sum(len(stream.labels) for stream in self.streams), self.pending
        fits = [
            self.forecaster.lowest.shape == (count,),
            self.spreads.squares.shape == Spreads.of(count).squares.shape,
            (self.spreads.squares >= 0).all() and self.spreads.count >= 0 and self.clock.step >= 0,
            0 < self.feedback.protection < 1 and self.feedback.needed.ndim == 1,
            self.ahead is None or self.ahead.shape == (count,),
            len(self.periods) == self.clock.count > self.warm_up,
        ]
        if plan is not None:
            fits += [
                plan.forecast.shape == (count,) and plan.size > 0 and plan.point.shape == (columns,),
                plan.room.shape == plan.margin.shape == (sides,),
                plan.side.shape == plan.quantity.shape == plan.weight.shape == (plan.side.size,),
                np.isin(plan.side, np.arange(sides)).all() and np.isin(plan.quantity, np.arange(count)).all(),
            ]
        if not all(fits):
            raise ValueError("its parts do not fit each other")
