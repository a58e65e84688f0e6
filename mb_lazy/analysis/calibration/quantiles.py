"""Quantiles of a sample that are steady enough to search by."""

import numpy as np
from scipy.special import ndtri

from ...core.arrays import Floats

_WIDTH = 0.15  # of the smoothing, in normal scores: about one percentage point to either side of 95%


def normal_scores(count: int) -> Floats:
    """Where the sorted values of a sample would lie, were it normal."""
    return ndtri((np.arange(count) + 0.5) / count)


def rank_weights(count: int, level: float) -> Floats:
    """For the sorted values: a bell around the quantile, which adds up to 1."""
    scores = normal_scores(count)
    exponent = (scores**2 - ((scores - ndtri(level)) / _WIDTH) ** 2) / 2
    weights = np.exp(exponent - exponent.max())
    return np.where(weights > 1e-3, weights, 0.0) / weights[weights > 1e-3].sum()


def smooth_quantile(values: Floats, level: float) -> float:
    weights = rank_weights(len(values), level)
    return float(np.sort(values)[weights > 0] @ weights[weights > 0])
