"""The proof that a plan is protected, from observations that had no part in making it.

A ladder of plans, from cautious to bold, is fixed beforehand. Each in turn is tested: would a plan with less than
the target's protection miss so few observations with a chance of at most 1 - confidence? The first that fails ends
the testing. To pass any plan that falls short, the first such plan on the ladder must pass, so all that pass are
certified together, however many there are and whether or not a bolder plan always protects less.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import bdtr, ndtri

from ...core.arrays import Floats
from ...core.errors import InputError
from .quantiles import normal_scores

_SEARCH_SHARE = 0.4
_FEWEST_TO_SEARCH = 20
# In standard errors from where the test is expected to turn. Steps are short where it probably will.
_STEPS = np.array([8, 6.2, 4.8, 3.8, 3.1, 2.6, 2.2, 1.85, *np.arange(1.5, -1.6, -0.3), -2, -2.7, -4])
# Multiples of the first and of the last of those.
_ABOVE, _BELOW = (25.0, 6.0, 2.8, 1.9, 1.45, 1.18), (0.85, 0.6, 0.3, 0.0)
CAUTIOUS_RUNGS = len(_ABOVE)


@dataclass(frozen=True)
class BinomialTest:
    """How `searching + certifying` observations are used."""

    protection: float
    confidence: float
    searching: int
    certifying: int

    @classmethod
    def on(cls, total: int, protection: float, confidence: float, are_drawn: bool) -> "BinomialTest":
        fewest = math.ceil(math.log(1 - confidence) / math.log(protection))
        if total < fewest + _FEWEST_TO_SEARCH:
            spare = total - _FEWEST_TO_SEARCH
            reachable = math.floor(1000 * (1 - confidence) ** (1 / spare)) / 1000 if spare > 0 else 0
            raise InputError(
                f"protection={protection:g} at confidence={confidence:g} needs at least "
                f"{fewest + _FEWEST_TO_SEARCH} {'draws' if are_drawn else 'observations'}, and there are {total}. "
                + ("Raise draws" if are_drawn else "Collect more, or give a distribution")
                + f", or ask for protection={reachable:g} or less" * (reachable >= 0.5)
                + "."
            )
        searching = min(max(round(_SEARCH_SHARE * total), _FEWEST_TO_SEARCH), total - fewest)
        return cls(protection, confidence, searching, total - searching)

    @cached_property
    def allowed_misses(self) -> int:
        chances = bdtr(np.arange(self.certifying), self.certifying, 1 - self.protection)
        return int((chances <= 1 - self.confidence).sum()) - 1

    @property
    def aim(self) -> float:
        """The protection at which a plan passes about half the time."""
        return 1 - (self.allowed_misses + 0.7) / (self.certifying + 0.4)

    def ladder(self, needs: Floats) -> Floats:
        """Falling sizes, from the size that each of the search's observations needs."""
        centre, scores, needs = ndtri(self.aim), normal_scores(len(needs)), np.sort(needs)
        error = math.sqrt(self.aim * (1 - self.aim) * (1 / self.searching + 1 / self.certifying))
        # With few observations the error is so large that the ladder would have gaps.
        wanted = centre + _STEPS * min(error * math.sqrt(2 * math.pi) * math.exp(centre**2 / 2), 0.35)
        usual = len(needs) * 3 // 4
        slope = (needs[-1] - needs[usual]) / (scores[-1] - scores[usual])
        sizes = np.maximum(np.interp(wanted, scores, needs) + slope * np.maximum(wanted - scores[-1], 0), 0)
        top = sizes[0] or 1.0
        return np.concatenate([top * np.array(_ABOVE), sizes, sizes[-1] * np.array(_BELOW)])
