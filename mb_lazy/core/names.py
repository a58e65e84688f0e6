"""Keys as names, patterns, and finding a name that was typed a little differently."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property

INDEXED = re.compile(r"([^\[(]*)[\[(](.+)[\])]", re.DOTALL)
NUMBERED = re.compile(r"(\D*)(\d+(?:_\d+)*)")
_BRACKETS = re.compile(r"\[(.*?)\]")
_WORD, _WORD_OR_WILDCARD = re.compile(r"[^\W_]+"), re.compile(r"(?:[^\W_]|[*?])+")
_SCANS = 8  # of all names, which cost as much as indexing them


def key_name(key: object) -> str:
    """Dictionary keys as gurobipy would spell them inside a name."""
    return ",".join(map(str, key)) if isinstance(key, tuple) else str(key)


def indices_in(name: str) -> list[str]:
    """Of a name like make[north,3], make(north,3), make_north_3 or make3.

    Also of Pyomo's plant[north].make[3], and of PuLP's make_('north',_3).
    """
    if "]." in name:
        return [_unquoted(index) for group in _BRACKETS.findall(name) for index in group.split(",")]
    if found := INDEXED.fullmatch(name):
        indices = found[2].replace(",_", ",") if name[len(found[1]) - 1 :].startswith("_(") else found[2]
        return list(map(_unquoted, indices.replace("][", ",").split(",")))
    if found := NUMBERED.fullmatch(name):
        return [*filter(None, found[1].split("_")[1:]), *found[2].split("_")]
    return name.split("_")[1:]


def _unquoted(index: str) -> str:
    return index[1:-1] if index[1:] and index[0] == index[-1] == "'" else index


def stem_of(name: str) -> str:
    """What the names of one family share."""
    if "]." in name:
        return _BRACKETS.sub("", name)
    found = INDEXED.fullmatch(name) or NUMBERED.fullmatch(name)
    return found[1].rstrip("_") if found else name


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


class Matcher:
    """For many patterns on one list of names. Each is tried only on the names that share its rarest word."""

    def __init__(self, names: list[str]) -> None:
        self._names, self._scans = names, 0

    @cached_property
    def _bearers(self) -> dict[str, list[int]]:
        bearers: dict[str, list[int]] = {}
        for position, name in enumerate(self._names):
            for word in set(_WORD.findall(name)):
                bearers.setdefault(word, []).append(position)
        return bearers

    def matches(self, pattern: str) -> list[int]:
        words = [word for word in _WORD_OR_WILDCARD.findall(pattern) if not is_pattern(word)]
        self._scans += bool(words)
        if not words or self._scans <= _SCANS:
            return matches(pattern, self._names)
        few = min((self._bearers.get(word, []) for word in words), key=len)
        return [few[k] for k in matches(pattern, [self._names[position] for position in few])]


def module_of(thing: object) -> str:
    """Empty if it names none, as some classes that Cython makes do not."""
    return name if isinstance(name := getattr(thing, "__module__", None), str) else ""


def listing(names: Sequence[str], most: int = 3) -> str:
    return ", ".join(map(repr, names[:most])) + f" and {len(names) - most:,} more" * (len(names) > most)
