"""The values that an uncertain objective takes over the draws."""

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ...core.arguments import number_between
from ...core.arrays import Floats


@dataclass(frozen=True)
class ObjectiveDistribution:
    """`values` has one for each draw in which the exact variables, if any, have a reply.

    `within` is the share that are no worse than the bands' `worst_case`."""

    mean: float
    std: float
    worst_case: float
    within: float
    maximize: bool = field(repr=False)
    values: Floats = field(repr=False, compare=False)

    @classmethod
    def of(cls, values: Floats, worst_case: float, within: float, maximize: bool) -> Self:
        return cls(float(values.mean()), float(values.std()), worst_case, within, maximize, values)

    def quantile(self, share: float = 0.95) -> float:
        """The value that this share of the draws equal or beat: a high cost, or a low profit."""
        rank = max(math.ceil(number_between("share", share, 0, 1) * len(self.values) - 1e-9), 1) - 1
        rank = len(self.values) - 1 - rank if self.maximize else rank
        return float(np.partition(self.values, rank)[rank])

    def summary(self) -> dict[str, float]:
        names = ("mean", "std", "worst_case", "within")
        quantiles = {f"quantile_{level}": self.quantile(level / 100) for level in (50, 90, 95, 99)}
        return {name: getattr(self, name) for name in names} | quantiles

    def __str__(self) -> str:
        return (
            f"Objective: mean {self.mean:.6g}, standard deviation {self.std:.4g}, and "
            f"{self.quantile():.6g} or better in 95% of draws."
        )
