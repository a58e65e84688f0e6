"""Staying within a size-limited Gurobi licence. No other file counts the rows that are left."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import LicenceError
from ..separation.scenarios import NO_SCENARIOS, RowScenarios
from ..separation.separator import Excess
from ..solvers.interface import FREE_LICENCE_SIZE, SizeLimitError
from .cutting_planes.answer import Answer, BestSoFar
from .cutting_planes.loop import Search
from .cutting_planes.master import Master
from .cutting_planes.plan import Plan
from .cutting_planes.rescaling import in_own_units, rescaled, warn_of_odd_units
from .cutting_planes.strategy import Strategy
from .job import Job

_ROWS = _COLUMNS = FREE_LICENCE_SIZE
_KEPT_FOR_CUTS = 0.25  # of the rows that the model leaves


def search_within_licence(job: Job, strategy: Strategy) -> tuple[Search, Answer]:
    """The answer is in the user's units, whichever the search ran in."""
    strategy.job = scaled = rescaled(job)
    search, answer = _search(scaled, strategy)
    return search, in_own_units(job, scaled, answer)


def _search(job: Job, strategy: Strategy) -> tuple[Search, Answer]:
    """If helper rows made the model too large, start again with those that fit, and then with cuts alone."""
    plan = strategy.plan()
    masters: list[Callable[[Job, Plan], Master]] = [Master]
    if job.options.method != "compact" and _fits(job):
        masters += [_CrampedMaster, _CutsOnlyMaster] if job.options.method == "auto" else [_CutsOnlyMaster]
    best = BestSoFar(job)  # which outlasts each start
    for master in masters:
        try:
            search = Search(job, strategy, master(job, plan), best)
            return search, search.run()
        except SizeLimitError as error:
            advice = _advice(job, error)
    raise advice


def search_for_one_try(job: Job, strategy: Strategy) -> Search:
    """For a solve that cannot start again, which stays inside the licence whenever the model does."""
    if job.problem.units is not None:
        warn_of_odd_units("the borrowed callback")
    master = _CrampedMaster if job.problem.model.height <= _ROWS else Master
    return Search(job, strategy, master(job, strategy.plan()))


class _CrampedMaster(Master):
    """Adds only what fits, and lets urgent cuts take the place of idle ones."""

    def __init__(self, job: Job, plan: Plan) -> None:
        self._room = _ROWS - job.problem.model.height
        super().__init__(job, _trimmed(job, plan, self._room))

    @property
    def _free_rows(self) -> int:
        return self._room - len(self._rows)

    def has_room(self, rows: int, columns: int) -> bool:
        staying = len(self._rows) - self.cut_count
        most = min(self._free_rows, self._room * (1 - _KEPT_FOR_CUTS) - staying)
        return rows <= most and self._workspace.width + columns <= _COLUMNS

    def by_urgency(self, violated: Ints, excess: Excess) -> Ints:
        return self._problem.worst_first(violated, excess) if len(violated) > self._free_rows else violated

    def offer(self, cuts: RowScenarios) -> int:
        return super().offer(cuts) if self._free_rows > 0 else 0

    def add_cuts(self, scenarios: RowScenarios, point: Floats | None = None) -> int:
        if self.has_all(scenarios):
            return 0
        if point is not None and len(scenarios.rows) > self._free_rows:
            self.drop_idle_cuts(point, 1)
        # Where a compact form was wanted, cuts that keep displacing each other do not converge.
        is_hopeless = self.lacks_room and self._dropped.total() > _ROWS
        if self._free_rows <= 0 or is_hopeless:
            raise SizeLimitError("the cuts need more rows than are left")
        new = self.unknown(scenarios)
        return super().add_cuts(new.take(np.arange(min(len(new.rows), self._free_rows))))


class _CutsOnlyMaster(_CrampedMaster):
    def has_room(self, rows: int, columns: int) -> bool:
        return False


def _trimmed(job: Job, plan: Plan, room: int) -> Plan:
    """Cuts can be dropped again and written scenarios cannot, so an LP keeps none of those."""
    start, written, lazy = plan.start, plan.written, plan.lazy.copy()
    if len(written.rows) > (room if job.problem.model.is_discrete else 0):
        lazy[written.rows] = True
        start = RowScenarios.stack([start, written.take(np.unique(written.rows, return_index=True)[1])])
        plan = replace(plan, written=NO_SCENARIOS, lazy=lazy)
    start = start.take(np.flatnonzero(plan.unrepresented(job.problem)[start.rows]))
    return replace(plan, start=start if len(start.rows) + len(plan.written.rows) <= room else NO_SCENARIOS)


def _fits(job: Job) -> bool:
    return job.problem.model.height <= _ROWS and job.problem.model.width <= _COLUMNS


def _advice(job: Job, error: SizeLimitError) -> LicenceError:
    model, method = job.problem.model, job.options.method
    leaner = "method='auto' or 'cuts', which add far fewer rows; " * (_fits(job) and method == "compact")
    size = f"{model.own_height:,} rows and {model.own_width:,} columns"
    if model.added_rows or model.added_columns:
        size += (
            f", to which its uncertain data and rules add {model.added_rows:,} and {model.added_columns:,}"
        )
    fewer = "fewer slopes, by adapting fewer variables or limiting what they see with on=; " * (
        model.own_width <= _COLUMNS < model.width
    )
    return LicenceError(
        f"This Gurobi licence solves up to {_ROWS:,} rows and {_COLUMNS:,} columns (200 columns with "
        f"quadratic terms). The model has {size}, and with "
        f"method={method!r} {error}. Ways out: {leaner}{fewer}HiGHS, which has no limit (attach a "
        "highspy.Highs, or pass solver='highs' or --solver highs); or a full Gurobi licence."
    )
