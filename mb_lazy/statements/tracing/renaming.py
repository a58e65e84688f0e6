"""Rows and variables that are named after the data's values, as addConstrs and addVars name them."""

import re
from itertools import zip_longest

from ...core.arrays import Floats

Moves = list[tuple[Floats, Floats]]  # of each argument: its entries as they were, and as they are
_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")


def first_stranger(before: list[str], after: list[str], moves: Moves) -> str | None:
    """The first name that comes, goes or moves. One that only spells other values of the data is the same."""
    if before == after:
        return None
    known = set(before)
    moved = {pair for old, new in moves for pair in zip(old.tolist(), new.tolist(), strict=True)}
    for old, new in zip_longest(before, after):
        if old != new and not (old and new and _is_respelt(old, new, moved, is_taken=new in known)):
            return old if new is None or (old is not None and old not in after) else new
    return None


def _is_respelt(old: str, new: str, moved: set[tuple[float, float]], is_taken: bool) -> bool:
    """A number in it may follow an entry. It may also be a fraction worked out from them, in a name that is new."""
    first, second = (_NUMBER.split(_NUMPY_SCALAR.sub(r"\1", name)) for name in (old, new))
    return first[::2] == second[::2] and all(
        float(a) == float(b) or (float(a), float(b)) in moved or not (is_taken or b.lstrip("-").isdigit())
        for a, b in zip(first[1::2], second[1::2], strict=True)
    )
