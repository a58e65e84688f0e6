"""What a fit finds."""

from typing import NamedTuple

from ...core.arrays import Floats


class Fit(NamedTuple):
    """The arguments of `Bands`; from observations, also each column's spread, centre and name."""

    deviations: Floats
    lower: Floats
    upper: Floats
    out_of: int
    scale: tuple[float, ...] | None = None
    nominal: tuple[float, ...] | None = None
    names: tuple[str, ...] | None = None
