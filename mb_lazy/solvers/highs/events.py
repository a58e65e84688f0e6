"""What HiGHS calls during a run. Nothing here refers to the model, which is freed without the cycle collector."""

import logging
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from ...core.arrays import Floats
from ..interface import Control

_log = logging.getLogger("mb_lazy")


class Events:
    def __init__(self) -> None:
        self.control = Control()  # the running solve's
        self.found: list[tuple[Floats, float]] = []
        self.shows_log = False
        self.watch(0, None)

    def watch(self, nodes: int, test: Callable[[Floats, float], object] | None) -> None:
        self._nodes, self._test, self._tested = nodes, test, 0

    def subscribe(self, highs: highspy.Highs, user: highspy.Highs | None, is_discrete: bool) -> None:
        for theirs, ours in zip(user.callbacks if user else (), highs.callbacks, strict=False):
            for function in theirs.callbacks:
                guarded = self._guarded(function, is_log=ours is highs.cbLogging)
                ours.subscribe(guarded, theirs.user_callback_data.get(function))
        if not is_discrete:
            for event in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbPdlpInterrupt):
                event.subscribe(self._stop_if_asked)
            return
        highs.cbMipInterrupt.subscribe(self._guarded(self._test_latest))
        highs.cbMipInterrupt.subscribe(self._stop_if_asked)
        # Under these options the event shows scaled numbers.
        if not any(highs.getOptionValue(f"user_{what}_scale")[1] for what in ("objective", "bound")):
            highs.cbMipImprovingSolution.subscribe(self._guarded(self._remember))

    def _guarded(self, function: Callable[[Any], object], is_log: bool = False) -> Callable[[Any], None]:
        def call(event: Any) -> None:
            try:
                if self.control.error is None and (self.shows_log or not is_log):
                    function(event)
            except BaseException as error:
                self.control.error = error

        return call

    def _stop_if_asked(self, event: Any) -> None:
        # The request outlasts its run, so it has to be withdrawn too.
        event.interrupt(self.control.interrupted or self.control.error is not None)

    def _test_latest(self, event: Any) -> None:
        if self._test and self._tested < len(self.found) and event.data_out.mip_node_count >= self._nodes:
            self._tested = len(self.found)
            self._test(*self.found[-1])

    def _remember(self, event: Any) -> None:
        out = event.data_out
        self.found.append((np.array(out.mip_solution), out.objective_function_value))
        _log.debug("best %.8g, bound %.8g", out.objective_function_value, out.mip_dual_bound)
