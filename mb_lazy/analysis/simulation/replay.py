"""Exact variables on draws: the second stage is solved again for each, from the answer to the one before."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, owners
from ...methods.two_stage.corners import DataSets
from ...methods.two_stage.examination import Recourse
from ...methods.two_stage.replies import Replies, leaning_of
from ...methods.two_stage.stage import Matrix, sparse
from ...statements.problem import Problem
from .sources import Sources

_PROBED_DRAWS = 60
_FAR_OUT = 4.0  # times a draw, where the rows that limit it show


class Outcomes(NamedTuple):
    cost: Floats  # by draw, to minimise; infinite if it has no reply
    is_blamed: Bools  # by row of `Replay.rows` and draw


class Replay:
    """Of one plan. `deviations` has, for each feed, a row for each quantity and a column for each draw."""

    def __init__(self, sources: Sources, point: Floats) -> None:
        recourse, stated = Recourse(sources.problem), sources.problem.stage
        assert stated is not None
        self._replies, self._set_row = Replies(recourse.stage.fixed(point)), stated.set_row
        self.rows, self._row_of_side = np.unique(stated.labels, return_inverse=True)
        self._is_priced = stated.is_priced
        self.has_cost = bool(len(recourse.priced_sets.rows)) and recourse.stage.has_cost
        self.planned_cost = float(sources.problem.cost[recourse.columns] @ point[recourse.columns])
        self._lifts: list[Matrix] = []
        for feed in sources.feeds:
            rows = feed.rows
            items = np.flatnonzero((rows.origin == stated.set_row)[owners(rows.item_ptr)])
            entries = rows.item_entry[items], feed.quantity[items], rows.term_weight[rows.term_ptr[items]]
            self._lifts.append(sparse(*entries, (recourse.stage.entries, feed.count)))

    def _shifts(self, deviations: list[Floats]) -> Floats:
        """A row for each draw."""
        return np.sum([lift @ own for lift, own in zip(self._lifts, deviations, strict=True)], axis=0).T

    def on(self, deviations: list[Floats]) -> Outcomes:
        shifts, draw = np.unique(self._shifts(deviations), axis=0, return_inverse=True)
        cost, is_blamed = np.empty(len(shifts)), np.zeros((len(self.rows), len(shifts)), dtype=bool)
        for k, shift in enumerate(shifts):
            reply = self._replies.to(shift)
            if reply.shortfall:
                is_blamed[self._row_of_side[reply.blamed_rows], k] = True
            elif self.has_cost and not self._is_priced.all():
                reply = self._replies.to(shift * self._is_priced)
            cost[k] = reply.cost * self._replies.stage.cost_unit
        return Outcomes(cost[draw.ravel()], is_blamed[:, draw.ravel()])

    def needs(self, deviations: list[Floats], at_size_one: Problem) -> Floats:
        """By draw, about what multiple of that problem's set would cover it. For searching only.

        It is measured along the directions in which, at a few of the draws, the cost or the shortfall grows.
        """
        shifts, replies, rows = self._shifts(deviations), self._replies, at_size_one.rows
        sets = DataSets(rows.take(np.flatnonzero(rows.origin == self._set_row)), replies.stage.entries)
        probes = shifts[np.linspace(0, len(shifts) - 1, min(_PROBED_DRAWS, len(shifts))).astype(int)]
        found = np.array(
            [replies.gradient(replies.to(times * shift)) for times in (1, _FAR_OUT) for shift in probes]
        )
        directions = (
            np.unique(found[found.any(axis=1)], axis=0) if found.any() else leaning_of(replies.stage)[None]
        )
        reach = np.array([direction @ sets.worst(direction) for direction in directions])
        return (shifts @ directions[reach > 0].T / reach[reach > 0]).max(axis=1, initial=0.0)
