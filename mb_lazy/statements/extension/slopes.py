"""Which entries each adapting variable may react to, less those that the equalities rule out."""

import numpy as np

from ...core.arrays import Bools, Ints, Sparse
from ...core.errors import InputError
from ..named_data.adapting import Rules
from ..named_data.sight import Sight

_MOST_SLOPES = 20_000_000


def narrowed(sight: Sight, equalities: Sparse, direct: list[Ints], is_fixed: Bools) -> Sight:
    """A variable that only balances an equality reacts to nothing that the rest of that row does not.

    So `adapt("stock*")` gives each product's stock a slope for its own past demand, and not for all data.
    `direct` has the entries that stand in each equality.
    """
    entries, is_open = dict[int, Ints](), np.zeros(len(is_fixed), dtype=bool)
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
        others = [
            entries[j] if j in entries else sight.seen_by(j) for j in members[row].tolist() if j != variable
        ]
        reaching = np.unique(np.concatenate([direct[row], *others]))
        entries[variable] = reaching[sight.allows(np.full(len(reaching), variable), reaching)]
        for other in rows_of[variable]:
            open_members[other].discard(variable)
            ready += [other] * (len(open_members[other]) == 1)
    return sight.with_lists(entries)


def open_rules(sight: Sight, is_fixed: Bools) -> Rules:
    """A slope to choose for each variable and entry."""
    sight = sight.without(np.flatnonzero(is_fixed))
    if (count := int(sight.counts(len(is_fixed)).sum())) > _MOST_SLOPES:
        raise InputError(
            f"The rules would have {count:,} slopes, above the limit of {_MOST_SLOPES:,}. "
            "Use on= to let each variable react to fewer entries."
        )
    return Rules(*sight.pairs(), np.zeros(count, np.int64), np.ones(count))
