"""The slopes that the rules get: those that the equalities do not rule out, if there is room for them."""

from collections.abc import Iterator

import numpy as np

from ...core.arrays import Bools, Ints, Sparse, owners
from ...core.errors import InputError
from ...core.memory import usable_bytes
from ..named_data.adapting import Rules
from ..named_data.sight import Sight
from .ingredients import Ingredients

# Measured at the peak of a solve, for each coefficient of a slope that is chosen, and of one that is settled.
_BYTES_IF_CHOSEN, _BYTES_IF_SETTLED = 2500, 150
_LEAST_TERMS = 2  # of a slope


def followers(equalities: Sparse, is_open: Bools) -> Iterator[tuple[int, int]]:
    """A row and a variable whenever that is the row's last open one, which the row therefore determines."""
    ptr, columns, _ = equalities.keep(is_open[equalities.columns])
    if not (ready := np.flatnonzero(np.diff(ptr) == 1).tolist()):
        return
    row_of, left = owners(ptr), np.diff(ptr).tolist()
    # With one variable left in a row, the sum of its open columns is that variable.
    total = np.bincount(row_of, columns, len(left)).astype(np.int64).tolist()
    order = np.argsort(columns, kind="stable")
    rows, starts = (
        row_of[order].tolist(),
        np.searchsorted(columns[order], np.arange(len(is_open) + 1)).tolist(),
    )
    for row in ready:  # which grows meanwhile
        if left[row]:
            yield row, (variable := total[row])
            for other in rows[starts[variable] : starts[variable + 1]]:
                left[other] -= 1
                total[other] -= variable
                ready += [other] * (left[other] == 1)


def narrowed(sight: Sight, equalities: Sparse, direct: list[Ints], is_fixed: Bools) -> Sight:
    """A variable that only balances an equality reacts to nothing that the rest of that row does not.

    So `adapt("stock*")` gives each product's stock a slope for its own past demand, and not for all data.
    `direct` has the entries that stand in each equality.
    """
    entries, is_open = dict[int, Ints](), np.isin(np.arange(len(is_fixed)), sight.unlimited) & ~is_fixed
    counts, ptr = sight.counts(len(is_fixed)).tolist(), equalities.ptr.tolist()
    total, most = 0, usable_bytes() / (_LEAST_TERMS * _BYTES_IF_SETTLED)
    for row, variable in followers(equalities, is_open):
        members = [
            j for j in equalities.columns[ptr[row] : ptr[row + 1]].tolist() if j != variable and counts[j]
        ]
        reaching = np.concatenate(
            [direct[row], *(entries[j] if j in entries else sight.seen_by(j) for j in members)]
        )
        entries[variable] = sight.among(variable, np.unique(reaching))
        if (total := total + len(entries[variable])) > most:
            raise _too_large(f"more than {total:,}", total * _LEAST_TERMS * _BYTES_IF_SETTLED)
    return sight.with_lists(entries)


def terms_of(ingredients: Ingredients, sight: Sight) -> Ints:
    """By variable, how many coefficients its slopes bring: in its rows, its bounds and the objective."""
    own = ingredients.own
    places = np.bincount(own.matrix.columns, minlength=own.width) + (own.cost != 0)
    places += np.isfinite([own.lower, own.upper]).sum(axis=0)
    terms: Ints = sight.counts(own.width) * np.maximum(places, _LEAST_TERMS) * ~ingredients.is_fixed
    return terms


def determined(ingredients: Ingredients, variables: Ints) -> list[tuple[int, int]]:
    """The `followers` among these variables."""
    rows = np.flatnonzero(ingredients.is_equality & ~ingredients.muted()[:, :-1].any(axis=0))
    is_open = ingredients.flags(variables) & ~ingredients.is_fixed
    return [(int(rows[row]), j) for row, j in followers(ingredients.own.matrix.take(rows), is_open)]


def bytes_for(ingredients: Ingredients, sight: Sight) -> int:
    """About what a solve takes, by far most of it in the solver."""
    terms = terms_of(ingredients, sight)
    if (most := int(terms.sum()) * _BYTES_IF_CHOSEN) <= usable_bytes():
        return most
    settled = int(terms[[j for _, j in determined(ingredients, sight.seeing)]].sum())
    return most - settled * (_BYTES_IF_CHOSEN - _BYTES_IF_SETTLED)


def require_room(ingredients: Ingredients, sight: Sight) -> None:
    if (needed := bytes_for(ingredients, sight)) > usable_bytes():
        raise _too_large(f"{sight.counts(ingredients.own.width).sum():,}", needed)


class TooManySlopes(InputError):
    """The rules would not fit in memory."""


def _too_large(slopes: str, needed: int) -> TooManySlopes:
    return TooManySlopes(
        f"All that the rules allow comes to {slopes} slopes, which would take at least {needed / 1e9:,.1f} GB of "
        f"memory, where {usable_bytes() / 1e9:,.1f} GB can be used. Use on= to let each variable react to fewer "
        "entries, as with mb_lazy.past(memory=4, own=True). For a solve, optimize() with gap= or time_limit= "
        "starts from few slopes and adds more."
    )


def open_rules(sight: Sight, is_fixed: Bools) -> Rules:
    """A slope to choose for each variable and entry."""
    variable, entry = sight.without(np.flatnonzero(is_fixed)).pairs()
    return Rules(variable, entry, np.zeros(len(entry), np.int64), np.ones(len(entry)))
