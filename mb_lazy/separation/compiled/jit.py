"""Compilation with an on-disk cache."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_F = TypeVar("_F", bound=Callable[..., Any])


def compiled(function: _F) -> _F:
    """An entry point. numba caches it beside the source, or else in the user's cache folder."""
    try:
        return cast(_F, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # no folder is writable
        return cast(_F, numba.njit(nogil=True, error_model="numpy")(function))


def inner(function: _F) -> _F:
    """A function that allocates nothing and is only called from compiled code.

    Without numba's runtime, passing an array does not cost two atomic reference counts.
    """
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True}
    return cast(_F, numba.njit(forceinline=True, error_model="numpy", **options)(function))
