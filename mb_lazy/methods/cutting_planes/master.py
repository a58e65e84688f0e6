"""The model that the solver sees: the user's, plus written scenarios, compact forms, links and cuts."""

from collections import Counter
from functools import cached_property

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...separation.scenarios import Inequalities, RowScenarios
from ...separation.separator import Excess
from ...solvers.interface import SizeLimitError
from ...uncertainty.row_structure import point_bounds
from ...uncertainty.rows import OBJECTIVE, UncertainRows
from ..formulations.independent_items import has_independent_items, independent_form
from ..formulations.links import Links, Moves
from ..formulations.rlp import Columns, counterpart, main_rows
from ..formulations.twins import first_twins
from ..job import Job
from .plan import Plan

_RETURNS_UNTIL_PINNED = 3  # a cut that keeps coming back stays, so that dropping cuts cannot cycle


class Master:
    def __init__(self, job: Job, plan: Plan) -> None:
        problem, separator, workspace = job.problem, job.separator, job.workspace
        self._problem, self._separator, self._workspace, self.plan = problem, separator, workspace, plan
        self._units = job.units
        self.lazy: Bools = plan.lazy.copy()
        self.cuts_by_row = np.zeros(len(problem.rows), dtype=np.int64)
        self._main = np.full(len(problem.rows), -1)  # where an anchored row stands among the added ones
        self.lacks_room = False  # for a compact form that was asked for
        # By added row.
        self._rows, self._slope = np.empty(0, np.int64), np.empty(0)
        # By cut, in the order of the rows.
        self._batches: list[RowScenarios] = []
        self._position, self._age = np.empty(0, np.int64), np.empty(0, np.int64)
        self._keys: list[tuple[int, bytes]] = []
        self._present: set[tuple[int, bytes]] = set()
        self._dropped: Counter[tuple[int, bytes]] = Counter()

        workspace.load(plan.left_out, problem.rows.width)
        if plan.generates_rows:
            workspace.expect_row_generation()
        if len(plan.written.rows):
            self._add(separator.cuts(plan.written))
        if not self.make_compact(plan.compact):
            raise SizeLimitError("the compact form needs more rows or columns than are left")
        self.add_cuts(plan.start)

    def _add(self, new: Inequalities) -> None:
        if len(new.rhs):
            self._workspace.add_rows(new.matrix, new.rhs)
            self._rows = np.concatenate([self._rows, new.rows])
            self._slope = np.concatenate([self._slope, new.rhs_slope])

    @property
    def added_rows(self) -> int:
        return len(self._rows)

    @property
    def size(self) -> int:
        """The rows and columns that the solver sees."""
        return int((~self.plan.left_out).sum()) + len(self._rows) + self._workspace.width

    def has_room(self, rows: int, columns: int) -> bool:
        """For additions that stay."""
        return True

    def strengthen(self, new: Inequalities) -> int:
        """Add rows that the search can do without, if they fit, and count them."""
        if not self.has_room(len(new.rhs), 0):
            return 0
        self._add(new)
        return len(new.rhs)

    def make_compact(self, which: Ints, form: UncertainRows | None = None) -> bool:
        """Give these lazy rows an exact form, of themselves or of `form`; False if there is no room for all."""
        if self.plan.reduced and form is None and len(which):
            is_independent = has_independent_items(self._problem.rows)[which]
            if is_independent.any() and not self._add_independent(which[is_independent]):
                return False
            which = which[~is_independent]
        if not len(which):
            return True
        rows, first_column = self._problem.rows if form is None else form, self._workspace.width
        signs = rows.item_signs(*point_bounds(self._problem.model, rows)) if self.plan.reduced else None
        apart = ~self.plan.in_place[which]
        twins = first_twins(rows, which) if self.plan.reduced and apart.all() else which
        columns, links = counterpart(rows, which[twins == which], first_column, signs)
        main = main_rows(rows, which[apart], twins[apart], columns, first_column)
        return self._add_form(which, columns, Inequalities.stack([main, links]))

    def write_out(self, scenarios: RowScenarios) -> None:
        """Given all scenarios of some lazy rows, add them for good if they fit."""
        if self.strengthen(self._separator.cuts(scenarios)):
            self.lazy[scenarios.rows] = False

    def _add_independent(self, which: Ints) -> bool:
        new = independent_form(self._separator, which, self._workspace.width, *self._problem.signs)
        served = new.rows[len(which) :]
        return self._add_form(which, Columns(np.zeros(len(served)), served, np.zeros(len(served))), new)

    def _add_form(self, which: Ints, columns: Columns, new: Inequalities) -> bool:
        if not self.has_room(len(new.rhs), len(columns.row)):
            self.lacks_room = True
            return False
        rows = self._problem.rows
        written_row = np.where(self.plan.in_place[columns.row], rows.source[columns.row], -1)
        self._workspace.add_columns(columns.lower, written_row, columns.coefficient * rows.sign[columns.row])
        self._add(new)
        self.lazy[which] = False
        return True

    @cached_property
    def _links(self) -> Links:
        return Links(self._problem.rows)

    @property
    def is_anchored(self) -> Bools:
        return self._main >= 0

    def anchor(self, scenarios: RowScenarios) -> None:
        """Let these rows take links, as in formulations/links.py. They stay lazy."""
        which = scenarios.rows
        if len(which) and self.has_room(len(which), 2 * self._problem.rows.band_count[which].sum()):
            self._main[which] = len(self._rows) + np.arange(len(which))
            self._add(self._separator.cuts(scenarios))
            self._extend_main_rows(self._links.anchor(scenarios, self._workspace.width))

    def add_links(self, scenarios: RowScenarios) -> Ints:
        """Add links that these scenarios of anchored rows lack, and return the rows that got some."""
        return self._link(self._links.missing(scenarios))

    def link_ahead(self, which: Ints, rank: Floats, count: int) -> None:
        """Give `count` more items of these anchored rows all their links, by the `rank` of their columns."""
        self._link(self._links.of_whole_items(which, rank, count, self._problem.signs))

    def _link(self, moves: Moves) -> Ints:
        if not (len(moves.row) and self.has_room(len(moves.row), len(moves.row))):
            return moves.row[:0]
        columns, links = self._links.link(moves, self._workspace.width)
        self._extend_main_rows(columns)
        self._add(links)
        return np.unique(moves.row)

    def _extend_main_rows(self, columns: Columns) -> None:
        main = self._problem.model.height + self._main[columns.row]
        unit = self._problem.rows.unit[columns.row]
        self._workspace.add_columns(columns.lower, main, columns.coefficient / unit)

    def _first_of_unknown(self, scenarios: RowScenarios) -> dict[tuple[int, bytes], int]:
        first: dict[tuple[int, bytes], int] = {}
        for position, key in enumerate(scenarios.keys()):
            if key not in self._present:
                first.setdefault(key, position)
        return first

    def unknown(self, scenarios: RowScenarios) -> RowScenarios:
        """Without those already in the model, and without repeats."""
        return scenarios.take(np.fromiter(self._first_of_unknown(scenarios).values(), np.int64))

    def has_all(self, scenarios: RowScenarios) -> bool:
        return self._present.issuperset(scenarios.keys())

    def by_urgency(self, violated: Ints, excess: Excess) -> Ints:
        """The order in which to add these rows' cuts, which matters only if not all fit."""
        return violated

    def add_cuts(self, scenarios: RowScenarios, point: Floats | None = None) -> int:
        """Add the new ones among `scenarios`, found at `point`, and count them."""
        if not (first := self._first_of_unknown(scenarios)):
            return 0
        count, keys = len(first), list(first)
        if count < len(scenarios.rows):
            scenarios = scenarios.take(np.fromiter(first.values(), np.int64, count))
        self._keys += keys
        self._present.update(keys)
        self._batches.append(scenarios)
        self._position = np.concatenate([self._position, len(self._rows) + np.arange(count)])
        self.cuts_by_row += np.bincount(scenarios.rows, minlength=len(self.cuts_by_row))
        self._add(self._separator.cuts(scenarios))
        return count

    def offer(self, cuts: RowScenarios) -> int:
        """Add cuts that were found elsewhere, as far as they are wanted."""
        if not len(cuts.rows):
            return 0
        return self.add_cuts(cuts.take(np.flatnonzero(self.lazy[cuts.rows])))

    @property
    def cut_count(self) -> int:
        return len(self._keys)

    @property
    def cuts(self) -> RowScenarios:
        self._batches = [RowScenarios.stack(self._batches)]
        return self._batches[0]

    def slack_cuts(self, point: Floats) -> Bools:
        cuts = self._separator.cuts(self.cuts)
        return cuts.rhs - cuts.matrix.times(point) > 1e-6 * np.maximum(1, np.abs(cuts.rhs))

    def drop_idle_cuts(self, point: Floats, rounds: int, at_least: int = 1) -> None:
        """Remove cuts that have been slack for `rounds` calls in a row, if there are `at_least` that many."""
        age = np.concatenate([self._age, np.zeros(self.cut_count - len(self._age), np.int64)])
        self._age = np.where(self.slack_cuts(point), age + 1, 0)
        idle = np.flatnonzero(self._age >= rounds).tolist()
        idle = [k for k in idle if self._dropped[self._keys[k]] < _RETURNS_UNTIL_PINNED]
        if len(idle) < at_least:
            return
        keys, gone = [self._keys[k] for k in idle], self._position[idle]
        self._dropped.update(keys)
        self._present.difference_update(keys)
        self._workspace.remove_rows(gone)
        self._rows, self._slope = np.delete(self._rows, gone), np.delete(self._slope, gone)
        kept = np.delete(np.arange(len(self._keys)), idle)
        self._batches, self._age = [self.cuts.take(kept)], self._age[kept]
        self._keys = [self._keys[k] for k in kept.tolist()]
        self._position = self._position[kept] - np.searchsorted(gone, self._position[kept])
        self._main -= np.searchsorted(gone, self._main)

    def shadow_prices(self) -> Floats | None:
        """By row of the model: the duals of all that stands for it, each times its share of the change."""
        if (duals := self._workspace.duals()) is None:
            return None
        prices, added = duals
        source = self._problem.rows.source[self._rows]
        np.add.at(prices, source[source != OBJECTIVE], (added * self._slope)[source != OBJECTIVE])
        return prices if self._units is None else prices * self._units.objective / self._units.rows
