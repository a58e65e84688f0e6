"""Where fitted bands begin and end."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from ...core.arrays import Floats


def tail_share(coverage: float, n: int) -> float:
    """The mass to leave beyond each end, so that half of the allowed misses are `n` draws going outside."""
    return float(-np.expm1(np.log1p(-(1 - coverage) / 2) / n) / 2)


def band_edges(
    quantile: Callable[[Floats], Floats], share_below_zero: float, tail: float, bands: int
) -> Floats:
    """Evenly spaced in normal scores: equal widths for a normal, and wider bands along a longer tail.

    Zero is an edge where it lies inside, which keeps the sorting path exact.
    """
    reach, zero = -ndtri(tail), ndtri(share_below_zero)
    if bands > 1 and -reach < zero < reach:
        below = int(np.clip(round(bands * (zero + reach) / (2 * reach)), 1, bands - 1))
        scores = np.append(
            np.linspace(-reach, zero, below + 1), np.linspace(zero, reach, bands - below + 1)[1:]
        )
        edges = quantile(ndtr(scores))
        edges[below] = 0.0
    else:
        edges = quantile(ndtr(np.linspace(-reach, reach, bands + 1)))
    edges = np.unique(edges)
    return edges if len(edges) > 1 else edges.repeat(2)
