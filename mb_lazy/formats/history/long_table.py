"""Tables with a row for each date and item, turned into a column for each item."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import InputError, warn
from .body import require_within_limit
from .cells import to_name
from .columns import TIMES, positions_of

_ITEMS = ("item", "variable", "name", "key", "product", "series")


def long_by_its_header(names: list[str], first: list[list[str]], where: str) -> list[str] | None:
    """The columns of the date, the item and the value, if the header plainly says that it has them."""
    named = [name for name in names if name]
    times, items, values = (
        [n for n in named if n.casefold() in words] for words in (TIMES, _ITEMS, ("value",))
    )
    others = [name for name in named if name not in (*times, *items, *values)]
    roles = [found or others for found in (times, items, values)]
    chosen = [found[0] for found in roles if len(found) == 1]
    if len(set(chosen)) < 3:
        return None
    dates, seen = ([row[k] for row in first if k < len(row)] for k in map(names.index, chosen[:2]))
    if len(set(dates)) == len(dates) and len(set(seen)) > 1:
        return None  # items would share their dates
    if unused := [name for name in named if name not in chosen]:
        warn(
            f"{where} is read as a long table, without its column {unused[0]!r}. "
            "To decide yourself, pass --long or long=."
        )
    return chosen


def mention_pooling(name: str, distinct: int, values: Floats, where: str) -> None:
    """For a column that is left out as text."""
    may_be_items = name.casefold() in _ITEMS or (values.shape[1] == 1 and name.casefold() not in TIMES)
    if may_be_items and 1 < distinct <= len(values) / 2:
        warn(
            f"The rows of {where} are pooled, whatever their {name!r}. If each should have a column of its own, "
            "pass --long DATE ITEM VALUE or long=; if not, choose the columns with --columns or columns=."
        )


def widened(
    labels: list[list[str]],
    codes: list[Ints],
    values: Floats,
    wanted: Sequence[str] | None,
    skip_blank: bool,
    where: str,
) -> tuple[list[str], Floats, Ints]:
    """The items, their values with NaN for a gap, and for each date the first of its rows.

    The first column of labels is the date, and the others together name the item.
    """
    dates, row, origin = labels[0], codes[0], np.arange(len(values))
    items, column = list(map(to_name, labels[1])), codes[1]
    for more, code in zip(labels[2:], codes[2:], strict=True):
        pairs, column = np.unique(column * len(more) + code, return_inverse=True)
        items = [f"{items[pair // len(more)]},{to_name(more[pair % len(more)])}" for pair in pairs.tolist()]
    if "" in dates or "" in items:
        raise InputError(f"{where} has a value without a date or an item. Fill them in on every row.")
    if wanted is not None:
        chosen, place = positions_of(wanted, items, where, "item"), np.full(len(items), -1)
        place[chosen] = np.arange(len(chosen))
        kept = place[column] >= 0
        items, column, values = [items[k] for k in chosen], place[column[kept]], values[kept]
        used, row = np.unique(row[kept], return_inverse=True)
        dates, origin = [dates[k] for k in used.tolist()], origin[kept]
    require_within_limit(len(dates) * len(items), f"With a column for each item, {where}")
    cell, table = row * len(items) + column, np.full((len(dates), len(items)), np.nan)
    table.flat[cell] = values

    def named(position: np.intp) -> str:
        return f"for {items[position % len(items)]!r} at {dates[position // len(items)]!r}"

    if (counts := np.bincount(cell)).max() > 1:
        raise InputError(f"{where} has several values {named(counts.argmax())}. Keep one, or add them up.")
    if not skip_blank and np.isnan(table).any():
        raise InputError(
            f"{where} has no value {named(np.isnan(table).argmax())}. Add it, spell each item and date one way, "
            "or skip such dates with --skip-blank or skip_blank=True."
        )
    first = np.empty(len(dates), np.int64)
    first[row[::-1]] = origin[::-1]
    return items, table, first
