"""The size of the next period's set, after adaptive conformal inference (Gibbs and Candès, 2021).

    size = max(Q, 0.1) * exp(0.03 * debt)

Q is the size that would have done in the wanted share of the latest periods. `debt` counts the misses beyond those
allowed. It cannot grow far if a large enough set stops the misses, so their share tends to the target.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats

_WINDOW = 500  # periods, or as many as hold ten misses
_GAIN = 0.03
_MOST_CREDIT = 5.0  # misses that calm times can save up
_FIRST, _LEAST, _MOST = 2.0, 0.1, 100.0  # sizes, in spreads


@dataclass(eq=False)
class Feedback:
    protection: float
    debt: float
    needed: Floats  # the sizes that would just have done

    @property
    def size(self) -> float:
        count = len(self.needed)
        rank = min(math.ceil(self.protection * count), count) - 1
        usual = float(np.partition(self.needed, rank)[rank]) if count >= 5 else _FIRST
        return max(usual, _LEAST) * math.exp(min(_GAIN * self.debt, 10.0))

    def learn(self, needed: float) -> None:
        kept = max(_WINDOW, round(10 / (1 - self.protection)))
        self.needed = np.append(self.needed[1 - kept :], min(max(needed, 0.0), _MOST))

    def count(self, held: bool) -> None:
        self.debt = max(self.debt + self.protection - held, -_MOST_CREDIT)
