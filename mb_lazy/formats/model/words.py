"""A text as an array of word numbers, so that Python looks at each distinct word only once."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_PIECE = 2**17  # bytes that are split at a time, which keeps the words in the processor's cache


class Mistake(Exception):
    """The rest of a sentence that begins with the line, or with the file if there is no line."""

    def __init__(self, line: int | None, complaint: str) -> None:
        super().__init__(complaint)
        self.line = line


def refuse_first(wrong: Bools, lines: Ints, complaint: Callable[[int], str]) -> None:
    if wrong.any():
        first = int(wrong.argmax())
        raise Mistake(int(lines[first]), complaint(first))


class Words(NamedTuple):
    distinct: list[str]
    ids: Ints  # for each word of the text, its place in `distinct`
    lines: Ints  # and its line, from 1

    def at(self, position: int) -> str:
        return self.distinct[self.ids[position]]

    def spelt(self, ids: Ints) -> list[str]:
        return list(map(self.distinct.__getitem__, ids.tolist()))

    def line_starts(self) -> Ints:
        starts = np.ones(len(self.lines), bool)
        np.not_equal(self.lines[1:], self.lines[:-1], out=starts[1:])
        return starts.nonzero()[0]


def split_words(text: str) -> Words:
    """The first distinct word is the empty one, which never occurs."""
    data, start, pieces = text.encode(), 0, [np.empty(0, np.int64)]
    known = defaultdict[bytes, int](count(1).__next__, {b"\0": 0})
    while start < len(data):
        end = data.find(b"\n", start + _PIECE) + 1 or len(data)
        words = data[start:end].replace(b"\n", b" \0 ").split()
        pieces.append(np.fromiter(map(known.__getitem__, words), np.int64, len(words)))
        start = end
    ids = np.concatenate(pieces)
    kept = ids.nonzero()[0]
    return Words(b"\n".join(known)[1:].decode().split("\n"), ids[kept], kept - np.arange(-1, len(kept) - 1))


def as_numbers(words: list[str]) -> Floats:
    """NaN for a word that is no number."""
    joined = "".join(words)
    if joined.isascii() and "_" not in joined:  # float() reads more than these files may hold
        with suppress(ValueError):
            return np.fromiter(map(float, words), float, len(words))
    return np.array([_as_number(word) for word in words], float)


def _as_number(word: str) -> float:
    word = word.lower().replace("d", "e")  # Fortran's exponent
    return float(word) if re.fullmatch(rf"[+-]?({NUMBER}|inf|infinity)", word) else math.nan
