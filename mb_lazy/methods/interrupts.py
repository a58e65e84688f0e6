"""Ctrl-C during a solve."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..solvers.interface import Control


@contextmanager
def catching_interrupts(control: Control) -> Iterator[None]:
    """The first Ctrl-C asks the solve to stop; a second one raises as usual."""
    if threading.current_thread() is not threading.main_thread() or (
        signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield
        return

    def ask_to_stop(*_: Any) -> None:
        control.interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, ask_to_stop)
    try:
        control.hears_ctrl_c = True
        yield
    finally:
        control.hears_ctrl_c = False
        signal.signal(signal.SIGINT, signal.default_int_handler)
