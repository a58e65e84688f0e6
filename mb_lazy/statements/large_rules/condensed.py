"""A problem whose only adapting variables form chains, in a size that grows no faster than the model.

Their slopes are plain numbers, so the worst case of a limit on one of them is a plain margin. With the bands in order
of their harm h_k, and c_k the counts added up that far, the worst case of the entries so far is

    sum_k (h_k - h_(k+1)) * (the sum of the c_k largest exposures)

and a heap keeps each such sum up to date as entries join.
"""

import heapq
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints, Sparse, count_segments, owners
from ...uncertainty.bands import Bands
from ...uncertainty.rows import BandLimits
from ..extension.ingredients import Ingredients, Located
from ..named_data.cells import NOWHERE, Cells, Kind
from ..problem import Problem
from .chains import Chains, find_chains


def condensed(ingredients: Ingredients, followers: list[tuple[int, int]]) -> Problem | None:
    """None where that cannot be done. It is for solving only, since its margins are those of these very bands."""
    if (
        not followers
        or not _has_plain_sets(ingredients)
        or (chains := find_chains(ingredients, followers)) is None
    ):
        return None
    rows = _limiting_rows(ingredients, chains)
    rises, falls = _margins(ingredients, chains, 1.0), _margins(ingredients, chains, -1.0)
    if rows is None or rises is None or falls is None:
        return None
    rest = replace(
        ingredients,
        located=_outside_chains(ingredients, chains),
        sight=ingredients.sight.without(chains.variable),
    )
    problem, own, count = Problem.of(rest), ingredients.own, len(chains.variable)
    matrix = Sparse.stack(
        [Sparse(np.arange(count + 1), chains.variable, np.ones(count)), own.matrix.take(rows)]
    )
    step_of = np.full(own.width, -1)
    step_of[chains.variable] = np.arange(count)
    _, variable, value = matrix.keep(step_of[matrix.columns] >= 0)
    up, down = (
        np.abs(value) * np.where(value * way > 0, rises[step_of[variable]], falls[step_of[variable]])
        for way in (1, -1)
    )
    upper = np.append(own.upper[chains.variable], own.row_upper[rows]) - up
    lower = np.append(own.lower[chains.variable], own.row_lower[rows]) + down
    names, model = chains.names + [own.row_labels[row] for row in rows.tolist()], problem.model
    for limits, side in ((upper, "UB"), (lower, "LB")):
        kept = np.flatnonzero(np.isfinite(limits))
        ends = np.sort([limits[kept], np.full(len(kept), -np.inf if side == "UB" else np.inf)], axis=0)
        model = model.with_rows([f"{names[k]}.{side}" for k in kept.tolist()], matrix.take(kept), *ends)
    assert problem.named is not None
    named = replace(
        problem.named,
        cells=ingredients.cells,
        serves=np.append(problem.named.serves, np.arange(problem.model.height, model.height)),
        equalities=np.union1d(problem.named.equalities, chains.row),
        ingredients=ingredients,
        chains=chains,
    )
    return replace(problem.extended(model), named=named)


def _has_plain_sets(ingredients: Ingredients) -> bool:
    return not (
        ingredients.sight.exact
        or ingredients.muted()[:, :-1].any()
        or any(isinstance(bands, Bands) and bands.row_factors for bands in ingredients.bands)
        or any(
            data.oracle is not None or data.table is not None or data.limits.lower.any()
            for data, *_ in ingredients.located
        )
    )


def _limiting_rows(ingredients: Ingredients, chains: Chains) -> Ints | None:
    """The other rows of the chains' variables. None unless each is an inequality in which only one of them moves."""
    own, cells, is_chained = ingredients.own, ingredients.cells, ingredients.flags(chains.variable)
    counts = count_segments(is_chained[own.matrix.columns], own.matrix.ptr)
    rows = np.setdiff1d(np.flatnonzero(counts), chains.row)
    bounded = cells.of_kind(Kind.LOWER, Kind.UPPER).column
    is_tangled = (
        (counts[rows] > 1).any()
        or ingredients.is_equality[rows].any()
        or np.isin(rows, np.append(cells.row, ingredients.protected.source)).any()
        or np.isin(cells.of_kind(Kind.COEFFICIENT).row, chains.row).any()
        or (is_chained | ingredients.is_fixed)[bounded].any()
        or (is_chained & (ingredients.nonlinear | ~own.of_kind("C"))).any()
        or len(np.setdiff1d(ingredients.sight.seeing, chains.variable)) > 0
    )
    return None if is_tangled else rows


def _outside_chains(ingredients: Ingredients, chains: Chains) -> list[Located]:
    """The data leaves the chains' equalities, and what it costs through them becomes the objective's constant."""
    costs = np.split(ingredients.own.cost[chains.variable] * chains.factor, chains.ptr[1:-1])
    onwards = np.concatenate([part[::-1].cumsum()[::-1] for part in costs])
    slopes = np.bincount(chains.entry, chains.weight * onwards[owners(chains.joined)], len(ingredients.scale))
    located = []
    for part, own_slopes in zip(ingredients.located, np.split(slopes, ingredients.first[1:-1]), strict=True):
        entries = np.flatnonzero(own_slopes * ~part.at_nominal[-1])
        nowhere, kind = np.full(len(entries), NOWHERE), np.full(len(entries), Kind.OFFSET)
        kept = part.cells.take(~np.isin(part.cells.row, chains.row))
        cells = Cells._make(map(np.append, kept, (kind, nowhere, nowhere, entries, own_slopes[entries])))
        located.append(part._replace(cells=cells))
    return located


def _margins(ingredients: Ingredients, chains: Chains, way: float) -> Floats | None:
    """How far each step's variable can move that `way`. None if the order of the bands' harm depends on the entry."""
    exposures, name = way * chains.weight * ingredients.scale[chains.entry], ingredients.name_of[chains.entry]
    group = np.concatenate([part.data.group for part in ingredients.located])[chains.entry]
    chain = owners(chains.ptr)[owners(chains.joined)]
    series: dict[tuple[int, int, int], list[int]] = {}
    for term, key in enumerate(zip(chain.tolist(), name.tolist(), group.tolist(), strict=True)):
        series.setdefault(key, []).append(term)
    added = np.zeros(len(exposures))
    for (_, own_name, own_group), terms in series.items():
        limits = BandLimits(*(values[own_group] for values in ingredients.located[own_name].data.limits))
        harms = [
            np.maximum(sign * limits.high, sign * limits.low).clip(0)
            for sign in np.unique(np.sign(exposures[terms]))
        ]
        if any((harm != harms[0]).any() for harm in harms):
            return None
        order, sizes = np.argsort(-harms[0], kind="stable"), np.abs(exposures[terms]).tolist()
        for drop, count in zip(
            -np.diff(harms[0][order], append=0.0), limits.upper[order].cumsum().tolist(), strict=True
        ):
            if drop and count:
                added[terms] += drop * np.array(_gains(sizes, count))
    return chains.running(added)


def _gains(sizes: list[float], count: int) -> list[float]:
    """What each adds to the sum of the `count` largest so far."""
    largest = sorted(sizes[:count])
    return sizes[:count] + [size - heapq.heappushpop(largest, size) for size in sizes[count:]]
