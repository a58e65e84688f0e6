"""The best proven plan and the best bound of a solve that closes in on the optimum from both sides."""

import logging

import numpy as np

from ..core.results import Step
from ..solvers.log import SILENT, Log
from .cutting_planes.verify import Verdict
from .progress import Progress

_log = logging.getLogger("mb_lazy")
_LINE = "{:>6} {:>10} {:>17} {:>17} {:>8} {:>9}"
_PATIENCE = 1.0  # seconds, after which someone may well press Ctrl-C


class Bounds:
    """`cost` and `least` are to minimise: the objective times `sense`."""

    def __init__(
        self,
        sense: float,
        limit: float,
        gap: float | None,
        solvers_gap: float,
        log: Log = SILENT,
        counted: str = "",
    ) -> None:
        """Without a `gap` the solve goes on to its end, and `solvers_gap` only says how close a proof must come."""
        self._sense, self.limit, self._gap, self._solvers_gap = sense, limit, gap, solvers_gap
        self._log, self._counted, self.progress = log, counted, Progress()
        self.plan: Verdict | None = None
        self.cost, self.least = np.inf, -np.inf

    def seconds_left(self) -> float:
        return max(self.limit - self.progress.elapsed, 0.0)

    @property
    def is_late(self) -> bool:
        return self.progress.elapsed > self.limit / 3

    @property
    def wants_a_fallback(self) -> bool:
        """Whether a plan that is not the best may be of use."""
        return self._gap is not None or self.limit < np.inf or self.progress.elapsed > _PATIENCE

    def note_bound(self, bound: float | None) -> None:
        self.least = self.least if bound is None else max(self.least, self._sense * bound)

    def note_plan(self, plan: Verdict, cost: float) -> None:
        if cost < self.cost:
            self.plan, self.cost = plan, cost

    @property
    def wanted_gap(self) -> float:
        return self._solvers_gap if self._gap is None else self._gap

    @property
    def gap(self) -> float:
        return max(self.cost - self.least, 0.0) / (abs(self.cost) or 1.0) if self.plan else np.inf

    @property
    def acceptable_cost(self) -> float:
        """The highest that is within the gap, which solvers measure as a share of the plan's cost."""
        gap = min(self.wanted_gap, 0.999)
        return self.least / (1 - gap if self.least > 0 else 1 + gap)

    @property
    def are_close(self) -> bool:
        return self._gap is not None and self.cost <= self.acceptable_cost

    @property
    def objective(self) -> float | None:
        return None if self.plan is None else float(self._sense * self.cost)

    @property
    def bound(self) -> float | None:
        return self._sense * min(self.least, self.cost) if self.least > -np.inf else None

    def note_round(self, count: int) -> None:
        """`count` is how many there are of what the rounds add."""
        progress, objective, bound = self.progress, self.objective, self.bound
        gap = self.gap if np.isfinite(self.gap) else None
        progress.rounds, progress.cuts = progress.rounds + 1, count
        progress.history.append(Step(progress.elapsed, bound, 0.0 if gap is None else gap, count))
        numbers = ["-" if number is None else f"{number + 0.0:.10g}" for number in (bound, objective)]
        if self._counted:
            _log.debug("round %d, bound %s, best %s", progress.rounds, *numbers)
        if progress.rounds == 1:
            self._log.write(
                "\n" + _LINE.format("Round", self._counted, "Bound", "Best proven", "Gap", "Time")
            )
        shown = "-" if gap is None else f"{gap:.2%}"
        self._log.write(_LINE.format(progress.rounds, count, *numbers, shown, f"{progress.elapsed:.2f}s"))
