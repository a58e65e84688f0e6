"""The lazy callback of method="auto": greedy cuts, and an eye on its own progress."""

import numpy as np

from ...core.arrays import Floats, Ints
from ...separation.scenarios import Inequalities
from ..cutting_planes.lazy_callback import NODE_EXCESS, LazyCuts, TooManyCuts
from ..job import Job
from .best_cuts import BestCuts

_WORK_PER_REJECTION = 2e-4  # ours, which the solver does not count
_CLOSING = 0.9  # at most this share of the gap may be left each time that the work has doubled


class TunedLazyCuts(LazyCuts):
    """Asks for a stop once the gap stalls, from the work `first_look` on."""

    def __init__(self, job: Job, rows: Ints, best_cuts: BestCuts, first_look: float) -> None:
        super().__init__(job, rows)
        self._best_cuts, self.next_look = best_cuts, first_look
        self._gap: float | None = None  # at the last look

    def look(self, work: float, gap: float) -> None:
        if self._gap is not None and not gap < _CLOSING * self._gap:
            raise TooManyCuts
        self.next_look, self._gap = 2 * work, gap

    def at_node(self, x: Floats) -> Inequalities | None:
        cuts = self._best_cuts.violated(np.append(x, 1.0), self._rows, NODE_EXCESS)
        self._progress.cuts += len(cuts.rhs)
        return cuts

    def _cuts(self, point: Floats, violated: Ints) -> Inequalities:
        self.next_look -= _WORK_PER_REJECTION
        is_binary = self._best_cuts.is_binary[violated]
        self._progress.cuts += int(is_binary.sum())
        parts = [self._best_cuts.at(point, violated[is_binary])]
        if not is_binary.all():
            parts.append(super()._cuts(point, violated[~is_binary]))
        return Inequalities.stack(parts)
