"""What the next period will bring, and by how much that may be off. Each quantity is in its own units."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats

_MEAN_RATES = np.array([[1 / 5], [1 / 100]])
_SEASONS = 4
_MEMORY = 1000  # periods, of the regression
_CAUTION = 5.0  # how many periods' worth of evidence say that nothing changes
_SPREAD_RATES = np.array([1 / 8, 1 / 100])[:, None, None]
_OUTLIER = 10.0  # spreads
_OTHER_WAY = 0.5  # of an error counts in the opposite direction too


@dataclass(eq=False)
class Forecaster:
    """Regresses each quantity's next change on its own past, and on how all quantities changed last.

    Errors are weighed by their usual size, so a spike teaches no more than an ordinary period.
    """

    season: int  # 0 without one
    count: int  # of the periods seen
    recent: Floats  # a ring: period t is in line `t % len(recent)`
    means: Floats
    lowest: Floats
    usual_error: Floats
    gram: Floats  # by quantity, the normal equations, with their right-hand side as the last column

    @classmethod
    def starting_at(cls, first: Floats, season: int) -> "Forecaster":
        clues = 8 if season else 5
        recent, means = (np.tile(first, (lines, 1)) for lines in (_SEASONS * season + 3, 2))
        return cls(
            season, 1, recent, means, first.copy(), 0 * first, np.zeros((len(first), clues, clues + 1))
        )

    def __post_init__(self) -> None:
        self._look_ahead()

    def _look_ahead(self) -> None:
        ring, seasons = len(self.recent), self.season * np.arange(1, _SEASONS + 1)
        last, second, third = self.recent[(self.count - np.arange(1, 4)) % ring]
        change, usual = last - second, self.usual_error
        common = np.clip(change / np.where(usual, usual, np.inf), -5, 5).sum() / max(
            np.count_nonzero(usual), 1
        )
        clues = [change, second - third, *(self.means - last), common * usual]
        if self.season:
            seasons = seasons[seasons < self.count - 1]
            then, before, earlier = self.recent[(self.count - np.arange(3)[:, None] - seasons) % ring]
            steps = (
                (then - before, before - earlier, then - last)
                if len(seasons)
                else np.zeros((3, 1, len(last)))
            )
            clues += [step.sum(axis=0) / len(step) for step in steps]
        self._clues, self._last = np.array(clues).T, last
        ridge = _CAUTION * np.eye(len(clues))
        weights = np.linalg.solve(self.gram[:, :, :-1] + ridge, self.gram[:, :, -1:])[:, :, 0]
        self.floor: Floats = np.where(self.lowest < 0, -np.inf, 0.0)  # what was never negative stays so
        self.next: Floats = np.maximum(last + (weights * self._clues).sum(axis=1), self.floor)

    def learn(self, actual: Floats) -> None:
        error, line = np.abs(actual - self.next), np.column_stack([self._clues, actual - self._last])
        self.usual_error += max(1 / self.count, 0.02) * (error - self.usual_error)
        unit = np.maximum(
            np.sqrt(self.usual_error * np.maximum(self.usual_error, error)), np.abs(line).max(axis=1) / 30
        )
        line /= np.where(unit, unit, 1.0)[:, None]
        self.gram *= 1 - 1 / _MEMORY
        self.gram += line[:, :-1, None] * line[:, None, :]
        self.means += np.maximum(_MEAN_RATES, 1 / (self.count + 1)) * (actual - self.means)
        self.lowest = np.minimum(self.lowest, actual)
        self._append(actual)

    def skip(self, periods: int) -> None:
        """Stay in step with the season over periods that were not observed."""
        for _ in range(periods % self.season if self.season else 0):
            self._append(self.next)

    def _append(self, values: Floats) -> None:
        self.recent[self.count % len(self.recent)] = values
        self.count += 1
        self._look_ahead()


@dataclass(eq=False)
class Spreads:
    """The recent size of the errors, downwards and upwards."""

    count: int
    squares: Floats  # by rate, direction and quantity

    @classmethod
    def of(cls, quantities: int) -> "Spreads":
        return cls(0, np.zeros((len(_SPREAD_RATES), 2, quantities)))

    @property
    def now(self) -> Floats:
        """By direction and quantity."""
        spreads: Floats = np.sqrt(self.squares).sum(axis=0) / len(self.squares)
        return spreads

    def learn(self, error: Floats) -> None:
        now, self.count = self.now, self.count + 1
        parts = np.abs(error) * np.where([error < 0, error > 0], 1.0, _OTHER_WAY)
        parts = np.minimum(parts, np.where(now, _OUTLIER * now, np.inf))
        self.squares += np.maximum(_SPREAD_RATES, 1 / self.count) * (parts**2 - self.squares)
