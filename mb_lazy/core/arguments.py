"""Checks for numeric arguments, with errors that name the argument."""

import math
import reprlib
from numbers import Real

import numpy as np

from .arrays import Floats
from .errors import InputError


def finite_array(argument: str, values: object) -> Floats:
    try:
        raw = np.asarray(values)
        if raw.dtype.kind not in "iufO":
            raise TypeError
        array = raw.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{argument} must hold numbers, in rows of equal length; got {reprlib.repr(values)}."
        ) from None
    if not np.isfinite(array).all():
        where = np.argwhere(~np.isfinite(array))[0].tolist()
        raise InputError(
            f"{argument}{where or ''} is {array[tuple(where)]}. Give a finite number in its place."
        )
    return array


def number_between(argument: str, value: object, low: float, high: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= _as_float(value) <= high:
        span = f"from {low:g} to {high:g}" if high < math.inf else f"of at least {low:g}"
        raise InputError(f"{argument} must be a number {span}; got {reprlib.repr(value)}.")
    return float(value)


def probability(argument: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 < _as_float(value) < 1:
        raise InputError(f"{argument} must lie strictly between 0 and 1, such as 0.95; got {value!r}.")
    return float(value)


def whole_number(argument: str, value: object, low: int, high: float = math.inf) -> int:
    number = number_between(argument, value, low, high)
    if not number.is_integer():
        raise InputError(f"{argument} must be a whole number; got {value!r}.")
    return int(number)


def _as_float(value: Real) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.nan  # which is in no range
