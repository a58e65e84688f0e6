"""Keys as names, patterns, and finding a name that was typed a little differently."""

import re
import unicodedata
from collections.abc import Sequence


def key_name(key: object) -> str:
    """Dictionary keys as gurobipy would spell them inside a name."""
    return ",".join(map(str, key)) if isinstance(key, tuple) else str(key)


class NameLookup:
    """Finds a name as spelt, or in other letter case where only one name fits."""

    def __init__(self, targets: dict[str, int]) -> None:
        self._targets = targets
        self._folded: dict[str, int | None] = {}

    def get(self, name: str) -> int | None:
        if name in self._targets:
            return self._targets[name]
        if not self._folded:
            for known, target in self._targets.items():
                self._folded[_fold(known)] = None if _fold(known) in self._folded else target
        return self._folded.get(_fold(name))


def _fold(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def is_pattern(name: str) -> bool:
    return "*" in name or "?" in name


def matches(pattern: str, names: list[str]) -> list[int]:
    if pattern == "*":
        return list(range(len(names)))
    # Atomic groups keep a pattern with many stars from backtracking without end.
    first, *rest = (re.escape(part).replace(r"\?", ".") for part in pattern.split("*"))
    middle = "".join(f"(?>.*?{part})" for part in rest[:-1])
    match = re.compile(first + middle + (f".*{rest[-1]}" if rest else ""), re.DOTALL).fullmatch
    return [position for position, name in enumerate(names) if match(name)]


def listing(names: Sequence[str], most: int = 3) -> str:
    return ", ".join(map(repr, names[:most])) + f" and {len(names) - most:,} more" * (len(names) > most)
