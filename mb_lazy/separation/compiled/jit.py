"""The decorators for kernel code, which has to mean the same in plain Python as it does compiled.

So a 64-bit word starts from `np.int64(1)`, indices stay inside their arrays, and only numpy floats may be
divided by zero.
"""

import time
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar, cast

import numpy as np

from . import switch

_F = TypeVar("_F", bound=Callable[..., Any])
_inside = ContextVar("inside the uncompiled kernel", default=False)


class EntryPoint(partial[Any]):
    """Being a `partial`, it leads to the compiled function without a Python frame in between."""

    kernel_role = "entry"

    def __new__(cls, source: Callable[..., Any]) -> "EntryPoint":
        return super().__new__(cls, source)

    def __init__(self, source: Callable[..., Any]) -> None:
        self.source = source
        self._first_target = self._decide  # kept, since other threads may be in it when it is replaced
        self._lead_to(self._first_target)

    def _lead_to(self, target: Callable[..., Any]) -> None:
        cast(Any, self).__setstate__((target, (), None, vars(self)))

    def _decide(self, *arguments: Any) -> Any:
        if _inside.get():
            return self.source(*arguments)
        if not switch.compiling_pays(self.source.__name__, _longest(arguments)):
            return self.run_uncompiled(*arguments)
        self._lead_to(self.compile_for(*arguments))
        return self(*arguments)

    def run_uncompiled(self, *arguments: Any) -> Any:
        started, token = time.perf_counter(), _inside.set(True)
        try:
            with np.errstate(all="ignore"):  # compiled code overflows in silence
                return self.source(*arguments)
        finally:
            _inside.reset(token)
            switch.count_uncompiled(time.perf_counter() - started)

    def compile_for(self, *arguments: Any) -> Callable[..., Any]:
        with switch.waiting():
            from .native import compile_entry  # importing numba takes longer than a small solve

            return compile_entry(self, arguments)


def _longest(value: Any) -> int:
    if isinstance(value, tuple):
        return max(map(_longest, value), default=0)
    return value.size if isinstance(value, np.ndarray) else 0


def compiled(function: _F) -> _F:
    """An entry point, which takes its arguments by position. It is compiled once that pays."""
    return cast(_F, EntryPoint(function))


def inner(function: _F) -> _F:
    """A function that allocates nothing and is only called from kernel code."""
    cast(Any, function).kernel_role = "inner"
    return function
