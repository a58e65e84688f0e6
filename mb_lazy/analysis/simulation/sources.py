"""The draws that a simulation runs on, from all its distributions and observations together."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse

from ...core.arrays import Bools, Floats, Ints, owners
from ...core.names import listing
from ...statements.problem import Problem
from ...uncertainty.rows import OBJECTIVE
from .feeds import Feed


@dataclass(frozen=True, eq=False)
class Sources:
    problem: Problem
    feeds: list[Feed]
    draws: int
    seed: int
    # Refuses a plan for which the model function, on these draws, disagrees with the slopes.
    require_slopes_hold: Callable[[Floats], None] | None = None

    @cached_property
    def sides(self) -> Ints:
        """The whole sides that are fed. Arrays "by side" follow this order, in which the objective is last."""
        return np.unique(self.problem.rows.whole[np.concatenate([feed.sides for feed in self.feeds])])

    @cached_property
    def is_objective(self) -> Bools:
        return self.problem.rows.origin[self.sides] == OBJECTIVE

    @cached_property
    def is_second_stage(self) -> Bools:
        """The side that stands for all rows with exact variables."""
        stage, origin = self.problem.stage, self.problem.rows.origin[self.sides]
        return np.zeros(len(origin), dtype=bool) if stage is None else origin == stage.set_row

    @property
    def has_history(self) -> bool:
        return any(feed.history is not None for feed in self.feeds)

    @property
    def left_out(self) -> str | None:
        """In words, what varies in the observations but is certain in the model."""
        names = list(dict.fromkeys(name for feed in self.feeds for name in feed.left_out))
        return listing(names) if names else None

    def by_side(self, values: Floats) -> Floats:
        """Adds up the parts of each side."""
        rows = self.problem.rows
        return np.bincount(rows.whole, values, len(rows))[self.sides].astype(float)

    def effects(self, feed: Feed, point: Floats) -> "scipy.sparse.csr_array":
        """What one unit of each of the feed's quantities adds to each side. Refused if that is no constant."""
        if self.require_slopes_hold is not None and feed is self.feeds[0]:
            self.require_slopes_hold(point)
        exposure = feed.rows.exposures.times(point)
        items = np.flatnonzero(exposure)
        side = np.searchsorted(self.sides, self.problem.rows.whole[feed.sides])[owners(feed.rows.item_ptr)]
        entries = exposure[items], (side[items], feed.quantity[items])
        return scipy.sparse.csr_array(entries, (len(self.sides), feed.count))
