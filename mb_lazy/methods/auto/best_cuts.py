"""The strongest cuts at hand for a MIP: greedy ones for rows of binaries, and cut (7) for the others."""

import numpy as np

from ...core.arrays import Floats, Ints, reduce_segments
from ...separation.greedy_cuts import GreedyCuts
from ...separation.scenarios import Inequalities
from ..formulations.binary_rows import binary_form
from ..job import Job


class BestCuts:
    def __init__(self, job: Job) -> None:
        self._separator, self._leaning = job.separator, job.problem.leaning
        self.is_binary, rows = binary_form(job.problem.model, job.problem.rows, ~job.problem.protected)
        self.greedy = GreedyCuts(rows)

    def at(self, point: Floats, which: Ints) -> Inequalities:
        """A cut for each of these rows."""
        binary, other = which[self.is_binary[which]], which[~self.is_binary[which]]
        parts = [self.greedy.cuts(point, binary)] if len(binary) else []
        if len(other):
            parts.append(self._separator.cuts(self._separator.scenarios(point, other, self._leaning)))
        return Inequalities.stack(parts)

    def violated(self, point: Floats, which: Ints, by: float) -> Inequalities:
        """Those that `point` violates by that share of their largest number."""
        if len(other := which[~self.is_binary[which]]):
            which = which[self.is_binary[which] | (self._separator.excess(point, other).amount[which] > 0)]
        cuts = self.at(point, which)
        return cuts.take(np.flatnonzero(relative_excess(cuts, point) > by))


def relative_excess(cuts: Inequalities, point: Floats) -> Floats:
    ptr, columns, values = cuts.matrix
    terms = values * point[columns]
    size = np.maximum(reduce_segments(np.maximum, np.abs(terms), ptr), np.abs(cuts.rhs))
    return (reduce_segments(np.add, terms, ptr) - cuts.rhs) / np.maximum(size, 1.0)
