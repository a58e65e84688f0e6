"""An LP file as tokens, each with a letter for its kind, so that the grammar is a pattern over letters.

    n  a name      d  a number      l  a row's label      <  >  =  a comparison      i  an indicator's arrow
    N  D  [  {  a name, number or opening bracket: the capitals and { have a sign in front

The operators ] * ^ / stand for themselves, and ? is anything that has no place in the format.
"""

import re

import numpy as np

from ...core.arrays import Floats
from .lp_names import Compounds
from .words import NUMBER, Letters, Tokens, Words, as_numbers, split_words

_OPERATORS = {sign: sign for sign in "+-<>=:[]*^/"} | {"->": "i"}
_OPERATORS |= dict.fromkeys(("<=", "=<"), "<") | dict.fromkeys((">=", "=>"), ">") | {"==": "="}
_FOREIGN = (
    "\u00a0\u2013\u2014\u2212\u2264\u2265"  # what word processors make of spaces, signs and comparisons
)
_LETTER = rf"[^-+<>=:\[\]*^(\n{_FOREIGN}]"
_NAME = rf"(?![0-9,/]|\.[0-9])(?:{_LETTER}|\()(?:{_LETTER}++|\[[^\[\]\n]*+\]|\([^()\n]*+\)|\()*+"
_PIECES = re.compile(rf"^[^:]+:|<=|=<|>=|=>|==|->|{NUMBER}(?![0-9.,])|{_NAME}|[-+<>=:\[\]*^/]|.+")
_IS_NAME = re.compile(_NAME).fullmatch
_INFINITIES = {
    sign + case(word)
    for sign in ("", "+", "-")
    for word in ("inf", "infinity")
    for case in (str.lower, str.upper, str.title)
}
# What a character says of its word, as bits.
_NOT_NUMERIC, _SPECIAL, _STARTS_NUMBER = 1, 2, 4
_TRAITS = np.full(256, _NOT_NUMERIC, np.uint8)
_TRAITS[list(b"0123456789.+-eE\n")] = 0
_TRAITS[list(b"0123456789.+-,/")] |= _STARTS_NUMBER
_TRAITS[list(b"+-<>=:[]*^\xc2\xe2")] |= _SPECIAL
_SIGNED = np.full(256, ord("?"), np.uint8)
_SIGNED[list(b"ndD[")] = list(b"NDD{")


def tokenize(code: str, heading: str) -> Tokens:
    """`code` has no comments. Those in the file's `heading` may tell which program wrote it."""
    words = split_words(code)
    letters, numbers, compound = _classified(words.distinct)
    pieces = {k: _PIECES.findall(words.distinct[k]) for k in compound}
    names = {k: [p for p in parts if _IS_NAME(p) and p not in _INFINITIES] for k, parts in pieces.items()}
    for k in Compounds(words, letters, pieces, names).whole(heading):
        del pieces[k]
    respelt = {words.distinct[k]: parts for k, parts in pieces.items()}
    letters[list(pieces)] = ord("?")  # which stays only with a word that cannot be split
    if pieces:
        words = _expanded(words, pieces)
        more_letters, more_numbers, unknown = _classified(words.distinct[len(letters) :])
        more_letters[unknown] = ord("?")
        letters, numbers = np.append(letters, more_letters), np.append(numbers, more_numbers)
    for k in np.isinf(numbers).nonzero()[0].tolist():
        if words.distinct[k].isalpha() and _stands_as_a_term(words, letters, k):
            letters[k], numbers[k] = ord("n"), 1
    kinds = letters[words.ids]

    is_colon, is_minus = kinds == ord(":"), kinds == ord("-")
    kinds[:-1][is_colon[1:]] = ord("l")
    is_sign = is_minus | (kinds == ord("+"))
    is_idle = is_sign | is_colon
    stars = (kinds[1:-1] == ord("*")).nonzero()[0] + 1
    is_idle[stars] = (kinds[stars - 1] | 32 == ord("d")) & (kinds[stars + 1] == ord("n"))  # as in 3 * x
    kept = (~is_idle).nonzero()[0]
    ids, kinds = words.ids[kept], kinds[kept]
    flipped = np.diff(np.logical_xor.accumulate(is_minus)[kept], prepend=False)
    values = numbers[ids] * (1.0 - 2.0 * flipped)
    kinds = np.where(is_sign[kept - 1], _SIGNED[kinds], kinds)
    return Tokens(Words(words.distinct, ids, words.lines[kept]), kinds, values, respelt)


def _classified(words: list[str]) -> tuple[Letters, Floats, list[int]]:
    """Each word's letter and value, and the words that are not one token."""
    data = np.frombuffer("\n".join([*words, ""]).encode(), np.uint8)
    ends = (data == ord("\n")).nonzero()[0]
    starts = np.append(0, ends + 1)[:-1]
    traits = _TRAITS[data]
    held, leading = np.bitwise_or.reduceat(traits, starts), traits[starts] & _STARTS_NUMBER > 0
    letters, numbers = np.full(len(words), ord("n"), np.uint8), np.ones(len(words))

    is_label = (data[ends - 1] == ord(":")) & (ends - starts > 1)
    letters[is_label] = ord("l")
    numeric = (leading & (held & _NOT_NUMERIC == 0) & (data[ends - 1] >= ord("."))).nonzero()[0]
    numeric = np.append(
        numeric, np.array([words.index(word) for word in _INFINITIES.intersection(words)], int)
    )
    values = as_numbers(list(map(words.__getitem__, numeric.tolist())))
    numeric = numeric[~np.isnan(values)]
    numbers[numeric] = values[~np.isnan(values)]
    letters[numeric] = np.where(traits[starts[numeric]] & _SPECIAL, ord("D"), ord("d"))

    compound = []
    for k in ((letters == ord("n")) & (leading | (held & _SPECIAL > 0))).nonzero()[0].tolist():
        if not _IS_NAME(words[k]):
            if words[k] in _OPERATORS:
                letters[k] = ord(_OPERATORS[words[k]])
            else:
                compound.append(k)
    return letters, numbers, compound


def _stands_as_a_term(words: Words, letters: Letters, k: int) -> bool:
    """Whether `inf` is a variable: infinity stands only beside a comparison."""
    uses = (words.ids == k).nonzero()[0]
    around = letters[words.ids.take(uses[:, None] + [-2, -1, 1], mode="clip")]
    return not np.isin(around, list(b"<=>")).any(axis=1).all()


def _expanded(words: Words, pieces: dict[int, list[str]]) -> Words:
    index = {word: k for k, word in enumerate(words.distinct)}
    flat = [index.setdefault(part, len(index)) for parts in pieces.values() for part in parts]
    table = np.append(np.arange(len(words.distinct)), flat)
    first, counts = np.arange(len(words.distinct)), np.ones(len(words.distinct), np.int64)
    counts[list(pieces)] = sizes = np.array([len(parts) for parts in pieces.values()])
    first[list(pieces)] = len(words.distinct) + sizes.cumsum() - sizes
    repeats = counts[words.ids]
    places = (first[words.ids] - repeats.cumsum() + repeats).repeat(repeats) + np.arange(repeats.sum())
    return Words(list(index), table[places], words.lines.repeat(repeats))
