"""An equality must hold for any data, so each entry's exposure in it must be zero: a certain row for each."""

import numpy as np

from ...core.arrays import Floats, Ints, gather, owners, pointers
from ...core.linear import LinearModel
from ..named_data.adapting import CONSTANT, Rules
from ..named_data.sight import Sight
from .exposures import Terms

_CANCELLED = 1e-9
_MOST_CANDIDATES = 6


def settled(rules: Rules, terms: Terms, first_slope: int) -> Rules:
    """Work out the slopes that the equalities leave no choice about, as where stock follows demand.

    They then need no column, and those that are zero no term.
    """
    item, is_open = owners(terms.item_starts()), terms.column != CONSTANT
    count = int(item.max(initial=-1)) + 1
    total, size = (np.bincount(item, w * ~is_open, count) for w in (terms.weight, np.abs(terms.weight)))
    unknowns = np.bincount(item[is_open], minlength=count)
    # With one unknown left, the sum of the open terms' positions is that term's position.
    last = np.bincount(item[is_open], np.flatnonzero(is_open), count).astype(np.int64)
    slopes, uses = int((rules.column != CONSTANT).sum()), np.flatnonzero(terms.column >= first_slope)
    uses = uses[np.argsort(terms.column[uses], kind="stable")]
    use_ptr = pointers(np.bincount(terms.column[uses] - first_slope, minlength=slopes))
    value, ready = np.full(slopes + 1, np.nan), np.flatnonzero(unknowns == 1)
    while len(ready := ready[terms.column[last[ready]] >= first_slope]):
        slope, first = np.unique(terms.column[last[ready]] - first_slope, return_index=True)
        ready = ready[first]
        rest = np.where(np.abs(total[ready]) > _CANCELLED * size[ready], total[ready], 0.0)
        value[slope] = -rest / terms.weight[last[ready]]
        touched = uses[gather(use_ptr, slope)[1]]
        amount = terms.weight[touched] * value[terms.column[touched] - first_slope]
        for tally, change in ((total, amount), (size, np.abs(amount)), (unknowns, -1), (last, -touched)):
            np.add.at(tally, item[touched], change)
        ready = np.unique(item[touched][unknowns[item[touched]] == 1])
    found = value[np.where(rules.column == CONSTANT, slopes, rules.column - first_slope)]
    is_found = ~np.isnan(found)
    rules = rules._replace(
        column=np.where(is_found, CONSTANT, rules.column), value=np.where(is_found, found, rules.value)
    )
    return rules.take(rules.value != 0).numbered_from(first_slope)


def unbalanced(terms: Terms, first_helpful: int) -> Terms:
    """One term of each exposure that has no column from `first_helpful` on to cancel it."""
    starts = terms.item_starts()
    return terms.take(starts[:-1][terms.column[starts[1:] - 1] < first_helpful])


def complaint(model: LinearModel, row: int, entry: int, labels: list[str], barred: Ints, sight: Sight) -> str:
    """`barred` are the variables that cannot follow a rule, since their coefficients are uncertain."""

    def listed(variables: list[int]) -> str:
        names = ", ".join(repr(model.names[j]) for j in variables[:_MOST_CANDIDATES])
        return names + ", ..." * (len(variables) > _MOST_CANDIDATES)

    columns, label, remedies = model.matrix.take(np.array([row])).columns.tolist(), labels[entry], []
    adapting = [j for j in columns if j in sight.adapting]
    if tied := [j for j in adapting if entry in sight.seen_by(j)]:
        remedies.append(
            f"Other equalities already settle how {listed(tied)} must follow it, as when balances have to sum to "
            "zero. Add a variable that takes up the difference, such as a shortfall, and adapt() it"
        )
    if blind := [j for j in adapting if j not in tied]:
        remedies.append(f"on= keeps {listed(blind)} from seeing it. Widen on=")
    if free := [j for j in columns if j not in adapting and j not in barred and model.kinds[j] == "C"]:
        remedies.append(
            f"Let a variable follow it with adapt(); the candidates are {listed(free)}. Choose what is left over, "
            "such as stock: a decision would see all the data, its future too, unless on= limits it"
        )
    remedies = remedies or ["Add a continuous variable that takes up the difference, and adapt() it"]
    return (
        f"Row {model.row_names[row]!r} is an equality, and nothing in it is free to balance a change in {label}. "
        f"{'. '.join(remedies)}. To keep the row's numbers nominal, name it in certain=."
    )


def as_rows(terms: Terms) -> tuple[Ints, Ints, Ints, Floats, Floats]:
    """The start of each exposure; the row, column and value of each coefficient; each right-hand side."""
    starts = terms.item_starts()
    item, is_constant = owners(starts), terms.column == CONSTANT
    rhs = -np.bincount(item, terms.weight * is_constant, len(starts) - 1).astype(float)
    return starts[:-1], item[~is_constant], terms.column[~is_constant], terms.weight[~is_constant], rhs
