"""Distributions of a deviation."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.arguments import number_between
from ...core.arrays import Floats
from ...core.errors import InputError, require_choice


def lognormal_db(sigma_db: float, *, centre: str = "median") -> Any:
    """The relative deviation of a log-normal coefficient whose standard deviation is given in dB.

    The nominal value is the coefficient's "median" (its mean in dB) or its "mean".
    """
    import scipy.stats  # slow to import

    require_choice("centre", centre, ("median", "mean"))
    sigma = number_between("sigma_db", sigma_db, 1e-9, 100) * math.log(10) / 10
    return scipy.stats.lognorm(sigma, loc=-1, scale=math.exp(-(sigma**2) / 2) if centre == "mean" else 1)


def is_distribution(thing: object) -> bool:
    return hasattr(thing, "cdf")


@dataclass(frozen=True)
class Distribution:
    """One face for scipy's frozen distributions and its newer random variables."""

    source: Any

    def __post_init__(self) -> None:
        try:
            valid = bool(np.isfinite(self.quantile(0.5))) and bool(np.isfinite(self.cdf(0.0)))
        except (AttributeError, TypeError, ValueError):
            valid = False
        if not valid:
            raise InputError(
                f"distribution is {self.source!r}. Give a one-dimensional scipy.stats distribution with valid "
                "parameters, such as scipy.stats.norm(0, 0.05)."
            )

    def cdf(self, values: ArrayLike) -> Floats:
        return np.asarray(self.source.cdf(values), dtype=float)

    def quantile(self, levels: ArrayLike) -> Floats:
        inverse = self.source.ppf if hasattr(self.source, "ppf") else self.source.icdf
        return np.asarray(inverse(levels), dtype=float)

    def below(self, values: Floats) -> Floats:
        """The probability of a strictly smaller value."""
        is_discrete = hasattr(self.source, "pmf")
        return self.cdf(values) - (self.source.pmf(values) if is_discrete else 0)

    def draw(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        if hasattr(self.source, "rvs"):
            return np.asarray(self.source.rvs(size=shape, random_state=rng), dtype=float)
        return np.asarray(self.source.sample(shape, rng=rng), dtype=float)
