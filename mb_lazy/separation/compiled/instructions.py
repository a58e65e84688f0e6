"""Single machine instructions that numba does not arrive at by itself. intrinsics.py has their compiled form."""

from typing import Any, TypeVar

from ...core.arrays import Floats

_T = TypeVar("_T")
LANES = 8


def choose(condition: Any, yes: _T, no: _T) -> _T:
    """Without a branch, for conditions that the processor cannot predict."""
    return yes if condition else no


def count_above(array: Floats, start: int, value: float) -> int:
    """How many of the LANES numbers from `array[start]` on are above `value`."""
    return sum(map(float(value).__lt__, array[start : start + LANES].tolist()))


def lowest_bit(word: int) -> int:
    return (int(word) & -int(word)).bit_length() - 1


def unsigned(index: Any) -> int:
    """An index that is not tested for wrapping around."""
    return int(index)
