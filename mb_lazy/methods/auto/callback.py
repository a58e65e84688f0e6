"""The lazy callback of method="auto": greedy cuts, also at the first nodes, and an eye on its own progress."""

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...separation.scenarios import Inequalities
from ...uncertainty.rows import OBJECTIVE
from ..cutting_planes.lazy_callback import LazyCuts, TooManyCuts
from ..job import Job
from .best_cuts import BestCuts

# With several rows, cuts slow the nodes more than they shrink the tree.
_NODE_ROUNDS_FOR_ONE_ROW, _NODE_ROUNDS_FOR_SEVERAL = 200, 3
_FRUITLESS_ROUNDS = 10
_NODE_EXCESS, _NODE_EXCESS_OF_COSTS = 1e-4, 1e-2  # the row of the costs holds only their deviation
_WORK_PER_REJECTION = 2e-4  # ours, which the solver does not count
_CLOSING = 0.8  # at most this share of the gap may be left each time that the work has doubled


class TunedLazyCuts(LazyCuts):
    """Asks for a stop once the gap stalls, from the work `first_look` on."""

    def __init__(self, job: Job, rows: Ints, best_cuts: BestCuts, at_nodes: Bools, first_look: float) -> None:
        super().__init__(job, rows)
        self._best_cuts, self.next_look = best_cuts, first_look
        self._gap: float | None = None  # at the last look
        self._node_rows, self._rounds_left, self._fruitless = rows, np.inf, 0
        is_only_costs = (job.problem.rows.origin[rows] == OBJECTIVE).all()
        self._least_excess = _NODE_EXCESS_OF_COSTS if is_only_costs else _NODE_EXCESS
        self._is_by_choice = self.at_nodes == "never"  # rather than by the user's node_cuts
        if self._is_by_choice:
            self.at_nodes, self._node_rows = "always", rows[at_nodes[rows]]
            self._rounds_left = (
                _NODE_ROUNDS_FOR_ONE_ROW if len(self._node_rows) == 1 else _NODE_ROUNDS_FOR_SEVERAL
            )

    def look(self, work: float, gap: float) -> None:
        if self._gap is not None and not gap < _CLOSING * self._gap:
            raise TooManyCuts
        self.next_look, self._gap = 2 * work, gap

    def at_node(self, x: Floats) -> Inequalities | None:
        cuts = self._best_cuts.violated(np.append(x, 1.0), self._node_rows, self._least_excess)
        self._progress.cuts += len(cuts.rhs)
        self._rounds_left -= 1
        self._fruitless = 0 if len(cuts.rhs) else self._fruitless + 1
        if self._is_by_choice and (self._rounds_left <= 0 or self._fruitless >= _FRUITLESS_ROUNDS):
            self.at_nodes = "never"
        return cuts

    def _cuts(self, point: Floats, violated: Ints) -> Inequalities:
        self.next_look -= _WORK_PER_REJECTION
        is_binary = self._best_cuts.is_binary[violated]
        self._progress.cuts += int(is_binary.sum())
        parts = [self._best_cuts.at(point, violated[is_binary])]
        if not is_binary.all():
            parts.append(super()._cuts(point, violated[~is_binary]))
        return Inequalities.stack(parts)
