"""A text as an array of word numbers, so that Python looks at each distinct word only once."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Bools, Floats, Ints

Letters = NDArray[np.uint8]

NUMBER = r"(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"
LONGEST_WORD = 10_000_000  # bytes; a row without spaces is one word
_LONG = 256  # words beyond this are compared by Python, not 8 bytes at a time
_BLOCK = 2**17  # characters that are split at a time, so that the arrays stay in the processor's cache
_MASKS = np.array([256**size - 1 for size in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Mistake(Exception):
    """The rest of a sentence that begins with the line, or with the file if there is no line."""

    def __init__(self, line: int | None, complaint: str) -> None:
        super().__init__(complaint)
        self.line = line


class Unmistakable(Mistake):
    """One that no other reading of the file may overlook."""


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


class Tokens(NamedTuple):
    """An LP file, as `lp_tokens` explains."""

    words: Words
    kinds: Letters
    values: Floats  # a number, or 1; with its sign
    respelt: dict[str, list[str]]  # words that hold several tokens


def split_words(text: str) -> Words:
    """The first distinct word is the empty one, which never occurs."""
    parts, start, line = list[tuple[bytes, Ints, Ints]](), 0, 1
    while start < len(text) or not parts:
        end = text.find("\n", start + _BLOCK) + 1 or len(text)
        spelt, ids, per_line = _split_block(text[start:end].encode(), line)
        parts.append((spelt, ids, np.arange(line, line + len(per_line)).repeat(per_line)))
        start, line = end, line + len(per_line) - 1
    spellings, numbered, lines = zip(*parts, strict=True)
    if len(parts) > 1:  # a word may stand in several blocks
        spelt, common, _ = _split_block(b"".join(spellings), 1)
        first = -1
        for block in numbered:
            first, block[:] = first + block.max(initial=0), common[first + block]
    return Words(spelt.decode().split(" "), np.concatenate(numbered), np.concatenate(lines))


def _split_block(text: bytes, line: int) -> tuple[bytes, Ints, Ints]:
    """The distinct words, each after a space; each word's number among them; and how many each line has."""
    data = np.frombuffer(b"".join((b" ", text, b" " * 8)), np.uint8)
    is_blank = data <= ord(" ")
    edges = (is_blank[1:] != is_blank[:-1]).nonzero()[0]
    starts, lengths = edges[::2] + 1, edges[1::2] - edges[::2]
    line_ends = np.concatenate(([0], starts.searchsorted((data == ord("\n")).nonzero()[0]), [len(starts)]))

    if (longest := lengths.max(initial=0)) > LONGEST_WORD:
        raise Unmistakable(
            line + text.count(b"\n", 0, starts[lengths.argmax()]),
            f"has a word of more than {LONGEST_WORD:,} characters, which is the limit. Put spaces between terms.",
        )
    twin = (_twins if longest <= _LONG else _twins_of_long_words)(data, starts, lengths)
    ids = np.zeros(len(starts), np.int64)
    ids[twin] = 1
    chosen = ids.nonzero()[0]
    ids[chosen] = np.arange(1, len(chosen) + 1)
    # Stretches of the text that are left out and taken in turn: each chosen word with the blank before it.
    cuts = np.zeros(2 * len(chosen) + 1, np.int64)
    cuts[1::2], cuts[2::2] = starts[chosen] - 1, starts[chosen] + lengths[chosen]
    is_taken = (np.arange(len(cuts) - 1) & 1 == 1).repeat(cuts[1:] - cuts[:-1])
    spelt = np.maximum(data[: len(is_taken)][is_taken], ord(" ")).tobytes()
    return spelt, ids[twin], line_ends[1:] - line_ends[:-1]


def _twins_of_long_words(data: NDArray[np.uint8], starts: Ints, lengths: Ints) -> Ints:
    text, first = data.tobytes(), dict[bytes, int]()
    spans = enumerate(zip(starts.tolist(), (starts + lengths).tolist(), strict=True))
    return np.array([first.setdefault(text[start:end], k) for k, (start, end) in spans], np.int64)


def _twins(data: NDArray[np.uint8], starts: Ints, lengths: Ints) -> Ints:
    """For each word, the one occurrence that stands for all. A hash table, several times faster than a dict."""
    octets = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))  # the 8 bytes from each position on

    def piece(words: Ints | slice, offset: int) -> NDArray[np.uint64]:
        return octets[starts[words] + offset] & _MASKS.take(lengths[words] - offset, mode="clip")

    def tails(words: Ints) -> Iterator[tuple[Ints, int]]:
        """Those of the words that go on after 8 bytes, after 16, and so on."""
        offset = 8
        while len(words := words[lengths[words] > offset]):
            yield words, offset
            offset += 8

    keys = piece(slice(None), 0) * _MIXER  # which is odd, so short words have different keys
    for words, offset in tails((lengths > 8).nonzero()[0]):
        keys[words] = (keys[words] ^ keys[words] >> 29 ^ piece(words, offset)) * _MIXER
    bits = len(starts).bit_length()
    slots, table = (keys >> 64 - bits).view(np.int64), np.empty(1 << bits, np.int64)
    twin, is_settled = np.zeros(len(starts), np.int64), np.zeros(len(starts), bool)
    waiting = np.arange(len(starts))
    while len(waiting):  # in each round one word takes a slot, and those that differ from it wait
        table[slots] = waiting
        twin[waiting] = other = table[slots]
        is_settled[waiting] = is_alike = (keys[other] == keys[waiting]) & (lengths[other] == lengths[waiting])
        # With the same key and the same tail, the first 8 bytes are the same too.
        for words, offset in tails(waiting[is_alike & (other != waiting)]):
            is_settled[words[piece(words, offset) != piece(twin[words], offset)]] = False
        left = (~is_settled[waiting]).nonzero()[0]
        waiting, slots = waiting[left], slots[left]
    return twin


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
