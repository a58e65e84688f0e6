"""What a protection says about each column of the model as it is now."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Bools, Ints
from ...core.errors import InputError, suggestion
from ...core.linear import LinearModel
from ...core.names import NameLookup, indices_in
from ...core.selection import GONE, Handles
from .protection import Protection
from .scale_and_table import RHS, Sizes

NONE = -1


@dataclass(frozen=True, eq=False)
class ColumnRules:
    """Arrays over the entries of a point, the last of which stands for the right-hand side."""

    allowed: Bools
    group: Ints
    size_index: Ints  # into Sizes.values
    sized_by_group: Bools


def column_rules(
    protection: Protection,
    sizes: Sizes | None,
    model: LinearModel,
    width: int,
    handles: Handles,
    strict: bool,
) -> ColumnRules:
    allowed = np.zeros(width + 1, dtype=bool)
    allowed[width] = protection.rhs
    if protection.variables is None:
        listed = np.flatnonzero(model.visible)
    else:
        listed, _ = protection.variables.resolve(model, handles, strict)
    allowed[listed[listed != GONE]] = True
    allowed[: model.width] &= model.visible

    names = list(protection.groups)
    group = np.full(width + 1, NONE)
    for number, selection in enumerate(protection.groups.values()):
        members, _ = selection.resolve(model, handles, strict)
        members = members[members != GONE]
        if len(taken := members[group[members] != NONE]):
            raise InputError(
                f"Variable {model.names[taken[0]]!r} is in both {names[group[taken[0]]]!r} and "
                f"{names[number]!r}. Put each variable in one group at most."
            )
        group[members] = number

    rules = ColumnRules(allowed, group, np.full(width + 1, NONE), np.zeros(width + 1, dtype=bool))
    if sizes is not None and not sizes.is_uniform:
        if sizes.keys is None:
            _place_by_position(rules, sizes, protection, listed)
        else:
            by_index = _by_index(model, listed) if model.family_marks and protection.variables else {}
            _place_by_key(rules, sizes, sizes.keys, names, by_index, model, handles, strict)
        if protection.rhs and rules.size_index[width] == NONE:
            raise InputError(f"rhs=True, but {sizes.argument} has no size for it. Add the key {RHS!r}.")
        if (
            sizes.is_table
            and (alone := (group != NONE) & (rules.size_index != NONE) & ~rules.sized_by_group).any()
        ):
            raise InputError(
                f"table has an entry for {model.names[int(alone.argmax())]!r}, which is in a group. "
                "Give the group one entry, under its name."
            )
        allowed &= rules.size_index != NONE
    return rules


def _place_by_position(rules: ColumnRules, sizes: Sizes, protection: Protection, listed: Ints) -> None:
    given = len(sizes.values) - protection.rhs
    if protection.rhs:
        rules.size_index[-1] = given
    if protection.groups and given == len(protection.groups):
        rules.sized_by_group[:] = rules.group != NONE
        rules.size_index[rules.sized_by_group] = rules.group[rules.sized_by_group]
        return
    if given != len(listed):
        counted = "the model has" if protection.variables is None else "variables names"
        raise InputError(
            f"{sizes.argument} has {len(sizes.values)} entries but {counted} {len(listed)} variables"
            f"{', and rhs=True needs one more' if protection.rhs else ''}. "
            "Pass variables= with the variables they belong to, in order, or key the entries by name."
        )
    present = listed != GONE
    if len(np.unique(listed[present])) < present.sum():
        raise InputError(
            f"variables names a variable twice, so {sizes.argument} is ambiguous. List each once."
        )
    rules.size_index[listed[present]] = np.flatnonzero(present)


def _by_index(model: LinearModel, columns: Ints) -> dict[str, int]:
    """The users of modelling tools keep their data by the variables' indices. Empty if those repeat."""
    present = columns[columns != GONE].tolist()
    found = {",".join(indices_in(model.names[j])): j for j in present}
    return found if len(found) == len(present) else {}


def _place_by_key(
    rules: ColumnRules,
    sizes: Sizes,
    keys: list[object],
    group_names: list[str],
    by_index: dict[str, int],
    model: LinearModel,
    handles: Handles,
    strict: bool,
) -> None:
    objects = [k for k, key in enumerate(keys) if not isinstance(key, str)]
    if objects:
        columns = handles.locate("variable", [keys[k] for k in objects], model)
        rules.size_index[columns[columns != GONE]] = np.array(objects)[columns != GONE]
    targets = {RHS: len(rules.allowed) - 1} if rules.allowed[-1] else {}
    targets = (
        by_index
        | model.column_index
        | targets
        | {name: -1 - number for number, name in enumerate(group_names)}
    )
    lookup = NameLookup(targets)
    for k, key in enumerate(keys):
        if not isinstance(key, str):
            continue
        target = lookup.get(key)
        if target is None and strict:
            hint = " Pass rhs=True to use it." if key == RHS else suggestion(key, list(targets)[:20_000])
            raise InputError(
                f"{sizes.argument} names {key!r}, which is no variable or group of the model.{hint} "
                "Rename or remove that entry."
            )
        if target is not None and target >= 0:
            rules.size_index[target], rules.sized_by_group[target] = k, False
        elif target is not None:
            members = (rules.group == -1 - target) & (rules.size_index == NONE)
            rules.size_index[members], rules.sized_by_group[members] = k, True
