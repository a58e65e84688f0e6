"""The lazy callback, which is the paper's section 3 inside branch and cut. At each integer candidate x:

    if nominal @ x + DEV(x) > b for some row, reject x and add that row's cut (7)

solvers/gurobi/callback.py carries the candidates here and the cuts back.
"""

from collections import Counter

import numpy as np

from ...core.arrays import Floats, Ints
from ...separation.scenarios import Inequalities, RowScenarios
from ...solvers.interface import finite
from ..job import Job
from .verify import needs_cut

_RETURNS_UNTIL_STALLED = 50
NODE_EXCESS = 1e-4  # relative; smaller violations at a fractional point are not worth a row
_MOST_REMEMBERED = 1000


class Stalled(Exception):
    """The solver keeps offering a point that was cut off."""


class TooManyCuts(Exception):
    """Another formulation promises to be faster."""


class LazyCuts:
    def __init__(self, job: Job, rows: Ints) -> None:
        self.at_nodes = job.options.node_cuts
        self.next_look = np.inf
        self._problem, self._separator, self._rows = job.problem, job.separator, rows
        self._tolerance, self._progress, self._record = job.workspace.tolerance, job.progress, job.record
        self._rejected: Counter[int] = Counter()
        self.batches: list[RowScenarios] = []

    def look(self, work: float, gap: float) -> None:
        """The paper's method goes on, however slowly the gap closes."""

    def at_candidate(self, x: Floats, bound: float) -> Inequalities | None:
        point = np.append(x, 1.0)
        excess = self._separator.excess(point, self._rows)
        self._record(finite(bound), excess)
        violated = np.flatnonzero(needs_cut(excess, self._tolerance))
        if not len(violated):
            return None
        if len(self._rejected) > _MOST_REMEMBERED:
            self._rejected.clear()
        self._rejected[key := hash(x.tobytes())] += 1
        if self._rejected[key] > _RETURNS_UNTIL_STALLED:
            if excess.failed.any():
                raise Stalled
            return None
        # A cut is added again however often it was before: Gurobi may offer points that violate it.
        return self._cuts(point, violated)

    def at_node(self, x: Floats) -> Inequalities | None:
        point = np.append(x, 1.0)
        excess = self._separator.excess(point, self._rows)
        violated = np.flatnonzero(excess.amount > np.maximum(NODE_EXCESS * excess.size, 10 * self._tolerance))
        return self._cuts(point, violated) if len(violated) else None

    def _cuts(self, point: Floats, violated: Ints) -> Inequalities:
        scenarios = self._separator.scenarios(point, violated, self._problem.leaning)
        self._progress.cuts += len(violated)
        self.batches.append(scenarios)
        del self.batches[:-_MOST_REMEMBERED]
        return self._separator.cuts(scenarios)
