"""What each section of an LP file may hold, as patterns over the letters that `lp_tokens` explains."""

import re

import numpy as np

from ...core.arrays import Ints
from .lp_sections import LISTS, OBJECTIVES, Section
from .words import Mistake, Tokens

_SUM = r"(?:[dD]n|[nN])(?:Dn|N)*+"
_PRODUCT = r"(?:\^d|\*n)"
_SQUARES = rf"(?:(?:[dD]n|[nN]){_PRODUCT}(?:(?:Dn|N){_PRODUCT})*+)?\](?:/d)?"
_OBJECTIVE = rf"l?(?:[dD]n?|[nN]|\[{_SQUARES})?(?:Dn?|N|\{{{_SQUARES})*+"
_ROW = (
    rf"l?(?:{_SUM}[<>=][dD](?!i)|[dD](?:<{_SUM}<|>{_SUM}>)[dD]"
    r"|n=di[ndND]*+[<>=][dD]|[ndND]*+[\[{][ndND*^]*+\][^<>=l]*+[<>=][dD])"  # indicators and quadratic rows
    r"|l[dD]?[<>=][dD]"
)
_BOUNDS = r"(?:n[<>=][dD]|[dD](?:<n<[dD]|>n>[dD]|[<>=]n)|nn)*+"
ROW_SECTIONS = ("Subject To", "Lazy Constraints", "User Cuts")
_GRAMMARS = dict.fromkeys(OBJECTIVES, _OBJECTIVE) | dict.fromkeys(LISTS, "n*") | {"Bounds": _BOUNDS}
_NONLINEAR = {"i": "indicator constraints", "]": "quadratic constraints"}
_ADVICE = {
    "Bounds": "Write a bound as `0 <= x <= 5`, `x >= 1` or `x free`",
    **dict.fromkeys(OBJECTIVES, "Write the objective as `3 x - 2.5 y + 1`"),
    **dict.fromkeys(ROW_SECTIONS, "Write a row as `name: 3 x - 2.5 y <= 5`, with only a number on the right"),
    **dict.fromkeys(LISTS, "List only names"),
}


def mistake_at(tokens: Tokens, position: int, title: str) -> Mistake:
    return Mistake(
        int(tokens.words.lines[position]),
        f"cannot be read at {tokens.words.at(position)[:40]!r}, under {title}. "
        f"{_ADVICE[title]}. Decimals take a point, signs are plain ASCII, and names that look like numbers need MPS.",
    )


def require_grammar(tokens: Tokens, sections: list[Section]) -> None:
    """For all but the rows."""
    letters = tokens.kinds.tobytes().decode()
    for title, start, end in sections:
        found = re.compile(_GRAMMARS[title]).match(letters, start, end) if title in _GRAMMARS else None
        if found and found.end() < end:
            raise mistake_at(tokens, found.end(), title)


def split_rows(tokens: Tokens, sections: list[Section]) -> tuple[Ints, Ints, list[str]]:
    """Where the linear rows start and end, and what other kinds of rows there are."""
    starts, ends, others = [np.empty(0, np.int64)], [np.empty(0, np.int64)], list[str]()
    for title, start, end in (section for section in sections if section.title in ROW_SECTIONS):
        start += title != "Subject To" and tokens.kinds[start : start + 2].tobytes() == b"dl"  # how lazy
        letters = tokens.kinds[start:end].tobytes().decode()
        rows = re.findall(f"{_ROW}|.+", letters)
        if rows and not re.fullmatch(_ROW, rows[-1]):
            unread = re.sub(rf"^l?(?:{_SUM})?[<>=]?", "", rows[-1])
            raise mistake_at(tokens, end - max(len(unread), 1), title)
        lengths = np.fromiter(map(len, rows), np.int64, len(rows))
        last = start + lengths.cumsum()
        first, lines = last - lengths, tokens.words.lines
        # Terms on the right of one row must not pass for the start of the next.
        runs_on = (tokens.kinds[first] != ord("l")) & (lines[first] == lines[first - 1]) & (first > start)
        if runs_on.any():
            raise mistake_at(tokens, int(first[runs_on.argmax()]), title)
        if found := [what for letter, what in _NONLINEAR.items() if letter in letters]:
            is_linear = np.array([_NONLINEAR.keys().isdisjoint(row) for row in rows])
            first, last = first[is_linear], last[is_linear]
        starts.append(first)
        ends.append(last)
        others += found
    return np.concatenate(starts), np.concatenate(ends), others
