"""Bands from observations, with split-conformal coverage.

One part of the observations shapes a family of ever wider sets. The other picks the narrowest that holds
enough of it. If observations are exchangeable, a new one is then inside with the stated probability.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.arguments import finite_array, probability, whole_number
from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.names import NameLookup, key_name
from .band_edges import band_edges, tail_share
from .fit import Fit
from .observations import Observations, as_observations

_FEWEST_TO_SHAPE = 10
_ROUNDING = 1e-9


def fit_samples(samples: Any, coverage: float, nominal: Any, bands: int, seed: int) -> Fit:
    observed, coverage = as_observations("samples", samples), probability("coverage", coverage)
    total = len(observed.values)
    fewest = math.ceil(coverage / (1 - coverage) - _ROUNDING)
    if total < fewest + _FEWEST_TO_SHAPE:
        raise InputError(
            f"coverage={coverage:g} needs at least {fewest + _FEWEST_TO_SHAPE} observations, and there are "
            f"{total}. Collect more, ask for less coverage, or use Bands.from_distribution."
        )
    centre = _nominal(nominal, observed)
    if centre is None and observed.relative:
        raise InputError(
            "These observations are relative to the nominal values, so the fit needs those. Pass nominal= "
            "(--model)."
        )
    values = observed.values if centre is None else observed.absolute(centre)
    values = values[np.random.default_rng(whole_number("seed", seed, 0)).permutation(total)]
    shaping = max(min(total // 2, total - fewest), _FEWEST_TO_SHAPE)
    centre, spread = _centre_and_spread(values, shaping, centre)
    if not spread.any():
        raise InputError("No column of samples ever deviates, so nothing is uncertain. Check the data.")
    deviations = (values - centre)[:, spread > 0] / spread[spread > 0]
    n, pooled = deviations.shape[1], deviations[:shaping].ravel()
    tail = max(tail_share(coverage, n), 0.5 / len(pooled))
    inner = band_edges(lambda levels: np.quantile(pooled, levels), float((pooled <= 0).mean()), tail, bands)[
        1:-1
    ]

    # What a set limits from above: each band's count, its negative, and the reach to either side.
    band = np.searchsorted(inner, deviations) + (len(inner) + 1) * np.arange(total)[:, None]
    counts = np.bincount(band.ravel(), minlength=total * (len(inner) + 1)).reshape(total, -1)
    measures = np.column_stack([counts, -counts, deviations.max(axis=1), -deviations.min(axis=1)])
    usual, high = np.quantile(measures[:shaping], [0.5, max(coverage, 0.9)], axis=0)
    step = np.maximum(high - usual, np.append(np.full(2 * counts.shape[1], 0.5), [0.1, 0.1]))
    widening = np.sort(((measures[shaping:] - usual) / step).max(axis=1))
    limit = usual + step * widening[math.ceil((len(widening) + 1) * coverage - _ROUNDING) - 1] + _ROUNDING

    upper, negated_lower = np.floor(limit[:-2]).reshape(2, -1)
    low = np.maximum(np.append(-np.inf, inner), -limit[-1])
    top = np.minimum(np.append(inner, np.inf), limit[-2])
    used = low <= top
    return Fit(
        np.column_stack([low, top])[used],
        lower=np.maximum(-negated_lower, 0)[used],
        upper=np.minimum(upper, n)[used],
        out_of=n,
        scale=tuple(spread.tolist()),
        nominal=tuple(centre.tolist()),
        names=observed.names,
    )


def _nominal(nominal: Any, observed: Observations) -> Floats | None:
    if nominal is None:
        return None
    if observed.names is not None and (isinstance(nominal, Mapping) or hasattr(nominal, "to_numpy")):
        keys, values = zip(*nominal.items(), strict=True) if len(nominal) else ((), ())
        lookup = NameLookup({key_name(key): k for k, key in enumerate(keys)})
        found = [lookup.get(name) for name in observed.names]
        if None in found:
            raise InputError(
                f"nominal has no value for the column {observed.names[found.index(None)]!r}. Add one."
            )
        nominal = [values[k] for k in found if k is not None]
    centre, width = finite_array("nominal", nominal), observed.values.shape[1]
    if centre.shape not in ((), (width,)):
        raise InputError(
            f"nominal has {centre.size} values but samples has {width} columns. Give one for each."
        )
    return np.broadcast_to(centre, width).copy()


def _centre_and_spread(values: Floats, shaping: int, nominal: Floats | None) -> tuple[Floats, Floats]:
    """From the shaping part alone. A coefficient that never deviates gets no spread, and so is exact."""
    part = values[:shaping]
    centre = np.where(np.ptp(part, axis=0) == 0, part[0], part.mean(axis=0)) if nominal is None else nominal
    spread = np.sqrt(((part - centre) ** 2).mean(axis=0))
    surprises = (spread == 0) & (values != centre).any(axis=0)
    spread[surprises] = np.median(spread[spread > 0]) if spread.any() else 1.0
    return centre, spread
