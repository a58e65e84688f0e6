"""A live status line on a terminal."""

import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_TICK = 0.25
_QUIET_START = 0.75  # seconds; short runs show nothing


class _Latest(logging.Handler):
    message = "reading the model"

    def emit(self, record: logging.LogRecord) -> None:
        self.message = record.getMessage()


@contextmanager
def live_progress() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    from tqdm import tqdm

    log, latest, done = logging.getLogger("mb_lazy"), _Latest(), threading.Event()
    level = log.level

    def tick() -> None:
        if done.wait(_QUIET_START):
            return
        with tqdm(bar_format="[{elapsed}] {desc}", desc=latest.message, leave=False) as line:
            while not done.wait(_TICK):
                line.set_description_str(latest.message)

    ticker = threading.Thread(target=tick, daemon=True)
    log.addHandler(latest)
    log.setLevel(logging.DEBUG)
    ticker.start()
    try:
        yield
    finally:
        done.set()
        ticker.join()
        log.setLevel(level)
        log.removeHandler(latest)
