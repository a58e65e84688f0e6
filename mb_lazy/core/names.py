"""Keys as names, and finding a name that was typed a little differently."""

import unicodedata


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
