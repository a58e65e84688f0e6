"""Compiles copies of the kernel's functions. The originals stay as they are, for threads that are in them."""

import functools
import logging
import sys
from collections.abc import Callable
from types import FunctionType, ModuleType
from typing import Any, cast

import numba
from numba.core import event

from . import cache
from .intrinsics import INTRINSICS

# Without numba's runtime, passing an array does not cost two atomic reference counts.
_INNER: dict[str, Any] = {"forceinline": True, "_nrt": False, "no_cpython_wrapper": True}
_SEPARATION = __name__.rsplit(".", 2)[0]
_copies: dict[str, ModuleType] = {}


def compile_entry(entry: Any, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """Reads the cache if it can."""
    dispatcher = _dispatcher(entry)
    _fill_in(entry.source.__module__, set())
    with event.install_listener("numba:compile", _OnCompiling()):
        dispatcher.compile(tuple(map(numba.typeof, arguments)))
    return cast(Callable[..., Any], dispatcher)


def _copy_of(module: str) -> ModuleType:
    return _copies.setdefault(module, ModuleType(module))


def _fill_in(module: str, seen: set[str]) -> None:
    """Give the module's copy its globals, with each piece of the kernel in its compiled form."""
    if module in seen:
        return
    seen.add(module)
    for name, value in list(vars(sys.modules[module]).items()):
        if isinstance(value, ModuleType) and value.__name__.startswith(_SEPARATION):
            _fill_in(value.__name__, seen)
            value = _copy_of(value.__name__)
        elif hasattr(value, "kernel_role"):
            value = _dispatcher(value)
            _fill_in(value.py_func.__module__, seen)
        elif isinstance(value, FunctionType):
            value = INTRINSICS.get(value, value)
        setattr(_copy_of(module), name, value)


@functools.cache
def _dispatcher(function: Any) -> Any:
    source = getattr(function, "source", function)
    copy = FunctionType(source.__code__, vars(_copy_of(source.__module__)), argdefs=source.__defaults__)
    if function.kernel_role == "inner":
        return numba.njit(error_model="numpy", **_INNER)(copy)
    dispatcher = numba.njit(error_model="numpy", nogil=True)(copy)
    if folder := cache.folder():
        config: Any = numba.config
        usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            config.CACHE_DIR = usual
    return dispatcher


class _OnCompiling(event.Listener):
    """Only numba knows for sure whether the cache fits, say, this processor."""

    def on_start(self, event: Any) -> None:
        _begin_compiling()

    def on_end(self, event: Any) -> None:
        pass


@functools.cache
def _begin_compiling() -> None:
    cache.remove_outdated()
    again = (
        "Later runs reuse it." if cache.folder() else "To keep it, set NUMBA_CACHE_DIR to a writable folder."
    )
    logging.getLogger("mb_lazy").warning(
        "mb_lazy is compiling its kernel: about 10 seconds, outside any time limit. %s", again
    )
