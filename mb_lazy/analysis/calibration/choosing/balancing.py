"""Moving margin from rows where it is dear to rows where it is cheap, at the same protection.

At the best balance, each row's share of the price equals its share of the observations that only just hold. The
plan is taken as fixed here, so no solve is needed; the search then tries the outcome in one.
"""

import numpy as np

from ....core.arrays import Floats, Ints
from ..quantiles import rank_weights

_STEP = 0.04  # the most that a factor changes in one step
_SOFTNESS = 0.05  # rows this near to the tightest share an observation with it


def balanced(needs: Floats, row_of_side: Ints, prices: Floats, level: float, steps: int) -> Floats:
    """A factor for each row's margin.

    `needs` says, by side and observation, what multiple of its margin the side needs to hold. `prices` is what each
    row's margin costs; a row whose margin is free keeps it.
    """
    weights, factors = rank_weights(needs.shape[1], level), np.ones(len(prices))
    moves = prices[row_of_side] > 0
    needs, rows, others = needs[moves], row_of_side[moves], needs[~moves].max(axis=0, initial=-np.inf)
    for _ in range(steps):
        scaled = needs / factors[rows, None]
        tightest = np.maximum(scaled.max(axis=0), others)
        near = np.argsort(tightest)[weights > 0]
        if (size := tightest[near] @ weights[weights > 0]) <= 0:
            break
        blame = np.exp((np.vstack([scaled[:, near], others[near]]) - tightest[near]) / (_SOFTNESS * size))
        risk = np.bincount(rows, (blame[:-1] / blame.sum(axis=0)) @ weights[weights > 0], len(prices))
        price = prices * factors / (prices @ factors)
        factors *= np.exp(_STEP * (risk - price) / np.maximum(risk + price, 1e-300))
    return factors
