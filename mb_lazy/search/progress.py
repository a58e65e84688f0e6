"""The clock and the counters of one solve."""

import logging
import time
from dataclasses import dataclass, field

from ..core.results import Step

_log = logging.getLogger("mb_lazy")
_MOST_STEPS = 2000


@dataclass
class Progress:
    started: float = field(default_factory=time.perf_counter)
    rounds: int = 0
    cuts: int = 0
    solver_seconds: float = 0.0
    separation_seconds: float = 0.0
    history: list[Step] = field(default_factory=list)
    _stride: int = 1

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def record(self, bound: float | None, violation: float) -> None:
        self.rounds += 1
        if len(self.history) == _MOST_STEPS:  # thin out evenly, so that long solves keep their shape
            self.history, self._stride = self.history[::2], 2 * self._stride
        if (self.rounds - 1) % self._stride == 0:
            self.history.append(Step(self.elapsed, bound, violation, self.cuts))
        _log.debug("round %d, %d cuts, violation %.2g", self.rounds, self.cuts, violation)
