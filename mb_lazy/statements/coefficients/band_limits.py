"""Bands as the arrays of `UncertainRows`, for rows of given lengths."""

from collections.abc import Callable

import numpy as np

from ...core.arrays import Ints
from ...core.errors import InputError
from ...uncertainty.bands import Bands, count_limits, ends
from ...uncertainty.rows import BandLimits

_LARGEST_DEVIATION = 1e15


def band_limits(bands: object, counts: Ints, about: Callable[[int], str]) -> tuple[Ints, int, BandLimits]:
    """Rows with equally many items share one stretch of limits. `about` says how many a row has, for errors."""
    sizes, size_of_row = np.unique(counts, return_inverse=True)
    zeros = np.zeros(len(sizes), dtype=np.int64)
    if not isinstance(bands, Bands):
        return size_of_row, 1, BandLimits(zeros.astype(float), zeros.astype(float), zeros, sizes)
    lower, upper = count_limits(bands, sizes)
    problems = (
        (lower.sum(axis=1) > sizes, "fewer than the lower counts add up to. Reduce them, or use lower_share"),
        ((lower > upper).any(axis=1), "for which a lower limit exceeds its upper limit. Widen the limits"),
        (
            sizes > (bands.out_of or np.inf),
            f"but the bands were fitted for {bands.out_of}. Fit them for more",
        ),
    )
    for broken, remedy in problems:
        if len(rows := np.flatnonzero((broken & (sizes > 0))[size_of_row])):
            raise InputError(f"{about(rows[0])}, {remedy}.")
    low, high = np.vstack([[0.0, 0.0], ends(bands.deviations)]).T
    limits = BandLimits(
        np.tile(low, len(sizes)),
        np.tile(high, len(sizes)),
        np.column_stack([zeros, lower]).ravel(),
        np.column_stack([sizes, upper]).ravel(),
    )
    return size_of_row * len(low), len(low), limits


def require_solvable_deviation(largest: float) -> None:
    if largest >= _LARGEST_DEVIATION:
        raise InputError(
            f"A coefficient would deviate by {_LARGEST_DEVIATION:g} or more, which no solver can handle. "
            "Check the units of the deviations; 0.1 means 10%."
        )
