"""Which entries each adapting variable may react to, less those that the equalities rule out."""

import numpy as np

from ...core.arrays import Bools, Ints, Sparse
from ...core.errors import InputError
from ..named_data.adapting import Rules, Sight

_MOST_SLOPES = 20_000_000


def narrowed(sight: Sight, equalities: Sparse, direct: list[Ints], is_fixed: Bools) -> Sight:
    """A variable that only balances an equality reacts to nothing that the rest of that row does not.

    So `adapt("stock*")` gives each product's stock a slope for its own past demand, and not for all data.
    `direct` has the entries that stand in each equality.
    """
    entries, is_open = dict(sight.entries), np.zeros(len(is_fixed), dtype=bool)
    is_open[sight.unlimited] = True
    is_open &= ~is_fixed
    members = np.split(equalities.columns, equalities.ptr[1:-1]) if equalities.height else []
    open_members = [set(columns[is_open[columns]].tolist()) for columns in members]
    rows_of: dict[int, list[int]] = {}
    for row, variables in enumerate(open_members):
        for variable in variables:
            rows_of.setdefault(variable, []).append(row)
    ready = [row for row, variables in enumerate(open_members) if len(variables) == 1]
    for row in ready:  # which grows meanwhile
        if not open_members[row]:
            continue
        (variable,) = open_members[row]
        others = [entries[j] for j in members[row].tolist() if j != variable and j in entries]
        reaching, seen = np.unique(np.concatenate([direct[row], *others])), entries[variable]
        entries[variable] = _among(reaching, seen)
        for other in rows_of[variable]:
            open_members[other].discard(variable)
            ready += [other] * (len(open_members[other]) == 1)
    return sight._replace(entries=entries)


def _among(wanted: Ints, rising: Ints) -> Ints:
    return wanted[np.searchsorted(rising, wanted, "right") > np.searchsorted(rising, wanted)]


def open_rules(sight: Sight, is_fixed: Bools) -> Rules:
    """A slope to choose for each variable and entry."""
    variables = [variable for variable in sight.entries if not is_fixed[variable]]
    counts = np.array([len(sight.entries[variable]) for variable in variables], dtype=np.int64)
    if (count := int(counts.sum())) > _MOST_SLOPES:
        raise InputError(
            f"The rules would have {count:,} slopes, above the limit of {_MOST_SLOPES:,}. "
            "Use on= to let each variable react to fewer entries."
        )
    entry = np.concatenate([np.empty(0, np.int64), *(sight.entries[variable] for variable in variables)])
    return Rules(
        np.array(variables, np.int64).repeat(counts), entry, np.zeros(count, np.int64), np.ones(count)
    )
