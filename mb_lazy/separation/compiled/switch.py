"""When the kernel changes from plain Python to compiled code, and a clock that leaves out the wait.

Plain Python is some hundred times slower, but starts at once. It runs until it has cost about half of what
the change costs: loading the cache if there is one, else compiling. Runs add up towards compiling, so that
a job which is repeated gets its cache.
"""

import logging
import math
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ...core.errors import require_choice
from . import cache

_WORTH_LOADING = 0.25  # seconds in plain Python; less than this never waits for anything
_WORTH_COMPILING = 5.0
_SECONDS_PER_ENTRY = 1e-4  # of a call's longest array: a guess at this call and the few that will follow
_SHARE_OF_LIMIT = 0.1

_log = logging.getLogger("mb_lazy")
_one_at_a_time = threading.Lock()
# Threads share these without a lock: a lost update only moves the moment of the change.
_spent = _untallied = 0.0
_most_spent = math.inf
_has_changed = False
_pause = (math.inf, 0.0)  # when the clock stopped, and for how long it stood before


def clock() -> float:
    """`time.perf_counter`, but standing still while the kernel is compiled or loaded."""
    stopped, waited = _pause
    return min(time.perf_counter(), stopped) - waited


def seconds_waited() -> float:
    """How far `clock` has fallen behind, for a solver that keeps its own time."""
    return _pause[1]


@contextmanager
def waiting() -> Iterator[None]:
    global _pause, _has_changed
    with _one_at_a_time:
        stopped, waited = _pause = time.perf_counter(), seconds_waited()
        try:
            _log.debug("loading the compiled kernel")
            yield
            _has_changed = True
        finally:
            _pause = math.inf, waited + time.perf_counter() - stopped


def allow_for(time_limit: float) -> None:
    """Keep plain Python from using up the time limit of the solve that begins now."""
    global _most_spent
    _most_spent = _spent + max(_SHARE_OF_LIMIT * time_limit, _WORTH_LOADING)


def count_uncompiled(seconds: float) -> None:
    global _spent, _untallied
    _spent += seconds
    marks, _untallied = divmod(_untallied + seconds, _WORTH_LOADING)
    if marks:
        cache.add_to_tally(int(marks))


def compiling_pays(name: str, entries: int) -> bool:
    """Whether the entry point `name` should run compiled, if its longest array has so many entries."""
    wish = os.environ.get("MB_LAZY_COMPILE") or "auto"
    require_choice("MB_LAZY_COMPILE", wish, ("auto", "always", "never"))
    if wish == "never" or os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        return False
    if wish == "always" or _has_changed:
        return True
    ahead = entries * _SECONDS_PER_ENTRY
    if _spent + ahead <= _WORTH_LOADING:
        return False
    in_all_runs = max(_spent, cache.tally() * _WORTH_LOADING)
    return _spent + ahead > _most_spent or in_all_runs + ahead > _WORTH_COMPILING or cache.holds(name)
