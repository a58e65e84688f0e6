"""A source's draws, held in memory and parted into those for the search and those for the certificate."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.errors import InputError
from ..simulation.feeds import Feed
from ..simulation.replay import Replay
from ..simulation.simulate import Standing
from ..simulation.sources import Sources

_EXPECTED_MISSES = 500  # with that many, the certificate's caution costs little
_EXPECTED_MISSES_IF_SOLVED = 100  # where each draw takes a solve
_MOST_NUMBERS = 50_000_000
_NUMBERS_PER_BATCH = 2_000_000


@dataclass(frozen=True, eq=False)
class Sample:
    sources: Sources
    deviations: list[Floats]  # by feed: a row for each quantity and a column for each draw

    @classmethod
    def of(cls, sources: Sources) -> "Sample":
        """Every plan meets the same draws, so that plans differ by their merits and not by chance."""
        rng = np.random.default_rng(int(sources.seed))
        return cls(sources, [_all_draws(feed, sources.draws, rng) for feed in sources.feeds])

    def parted(self, searching: int, split: str) -> tuple["Sample", "Sample"]:
        first: Ints | slice = slice(searching)
        second: Ints | slice = slice(searching, None)
        if split == "random" and self.sources.has_history:
            order = np.random.default_rng([int(self.sources.seed), 1]).permutation(self.sources.draws)
            first, second = order[first], order[second]
        elif split == "time" and not self.sources.has_history:
            raise InputError("split='time' applies to observations, not to a distribution. Drop it.")
        return self._take(first), self._take(second)

    def _take(self, draws: Ints | slice) -> "Sample":
        deviations = [np.ascontiguousarray(values[:, draws]) for values in self.deviations]
        feeds = [
            replace(feed, draw=partial(_read, values))
            for feed, values in zip(self.sources.feeds, deviations, strict=True)
        ]
        return Sample(replace(self.sources, feeds=feeds, draws=deviations[0].shape[1]), deviations)

    def rises(self, point: Floats) -> Floats:
        """By side and draw, how much the deviations add."""
        pairs = zip(self.sources.feeds, self.deviations, strict=True)
        parts = [self.sources.effects(feed, point).astype(values.dtype) @ values for feed, values in pairs]
        return np.asarray(sum(parts[1:], parts[0]))

    def missed(self, standing: Standing) -> Bools:
        """By draw, whether a row fails or the objective is worse than its worst case."""
        missed = np.any(self.rises(standing.point) > standing.room[:, None], axis=0)
        if self.sources.is_second_stage.any():
            missed |= Replay(self.sources, standing.point).on(self.deviations).cost == np.inf
        return missed


def default_draws(sources: Sources, protection: float) -> int:
    misses = _EXPECTED_MISSES_IF_SOLVED if sources.is_second_stage.any() else _EXPECTED_MISSES
    wanted = round(misses / (1 - protection))
    return max(min(wanted, _MOST_NUMBERS // sum(feed.count for feed in sources.feeds)), wanted // 20)


def _all_draws(feed: Feed, draws: int, rng: np.random.Generator) -> Floats:
    everything, batch = np.arange(feed.count), max(_NUMBERS_PER_BATCH // feed.count, 1)
    values = np.empty((feed.count, draws), np.float32 if feed.history is None else float)
    for first in range(0, draws, batch):
        values[:, first : first + batch] = feed.draw(everything, first, min(batch, draws - first), rng)
    return values


def _read(values: Floats, which: Ints, first: int, count: int, _: object) -> Floats:
    return values[which, first : first + count]
