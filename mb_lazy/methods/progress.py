"""The clock and the counters of one solve."""

import logging
from dataclasses import dataclass, field

from ..core.results import Step, tidy
from ..separation.compiled.switch import clock
from ..solvers.log import Log

_log = logging.getLogger("mb_lazy")
_MOST_STEPS = 2000
_LINE = "{:>6} {:>7} {:>17} {:>10} {:>9}"


@dataclass
class Progress:
    started: float = field(default_factory=clock)
    rounds: int = 0
    cuts: int = 0
    solver_seconds: float = 0.0
    separation_seconds: float = 0.0
    history: list[Step] = field(default_factory=list)
    _stride: int = 1
    _last: Step | None = None
    _has_heading: bool = False

    @property
    def elapsed(self) -> float:
        return clock() - self.started

    def record(self, bound: float | None, violation: float) -> None:
        self.rounds += 1
        self._last = Step(self.elapsed, bound, violation, self.cuts)
        if len(self.history) == _MOST_STEPS:  # thin out evenly, so that long solves keep their shape
            self.history, self._stride = self.history[::2], 2 * self._stride
        if (self.rounds - 1) % self._stride == 0:
            self.history.append(self._last)
        _log.debug("round %d, %d cuts, violation %.2g", self.rounds, self.cuts, violation)

    def write_round(self, log: Log) -> None:
        """A line for what was recorded last."""
        if not self._has_heading:
            log.write("\n" + _LINE.format("Round", "Cuts", "Bound", "Violation", "Time"))
            self._has_heading = True
        if (step := self._last) is not None:
            bound = "-" if step.bound is None else f"{step.bound + 0.0:.10g}"
            violation, seconds = f"{tidy(step.violation):.3g}", f"{step.seconds:.2f}s"
            log.write(_LINE.format(self.rounds, step.cuts, bound, violation, seconds))
