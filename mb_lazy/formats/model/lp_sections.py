"""Where the sections of an LP file begin. Their keywords may also be names of variables."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .words import Mistake, Tokens, Unmistakable

_SPELLINGS = {
    "Minimize": "minimize, minimise, minimum, min",
    "Maximize": "maximize, maximise, maximum, max",
    "Subject To": "subject to, such that, st, s.t., st.",
    "Bounds": "bounds, bound",
    "Generals": "general integers, general integer, generals, general, gen, integers, integer",
    "Binaries": "binaries, binary, bin",
    "Semi-Continuous": "semi-continuous, semi continuous, semis, semi",
    "SOS": "sos",
    "Lazy Constraints": "lazy constraints",
    "User Cuts": "user cuts",
    "General Constraints": "general constraints, general constraint, gencons, g.c.",
    "PWLObj": "pwlobj",
    "Scenario": "scenario",
    "End": "end",
}
_KEYWORDS = {spelling: title for title, listed in _SPELLINGS.items() for spelling in listed.split(", ")}
_FIRST_WORDS = frozenset(spelling.split()[0] for spelling in _KEYWORDS)
OBJECTIVES = ("Minimize", "Maximize")
LISTS = ("Generals", "Binaries", "Semi-Continuous")


class Section(NamedTuple):
    title: str
    start: int  # of its tokens, after the keyword
    end: int


def title_of(words: list[str]) -> str | None:
    """The section that a line with these first two words would begin."""
    return _KEYWORDS.get(" ".join(words).lower()) or _KEYWORDS.get(words[0].lower())


def split_sections(tokens: Tokens, text: str) -> list[Section]:
    """The objective comes first."""
    words = tokens.words
    if not len(words.ids) or words.at(-1).lower() != "end":
        raise Unmistakable(
            None,
            "does not finish with an End line, so it is cut short or not in the LP format of Gurobi and CPLEX. "
            "Export it again, or as MPS.",
        )
    headers = [*_headers(tokens, text), ("End", len(words.ids) - 1, 0)]
    if headers[0][1] or headers[0][0] == "End":
        raise Mistake(int(words.lines[0]), "should be Minimize or Maximize. Start a comment with \\.")
    sections = list[Section]()
    for (title, position, length), (_, end, _) in pairwise(headers):
        if title == "End" or (title in OBJECTIVES and sections and sections[0].title in OBJECTIVES):
            raise Mistake(int(words.lines[position]), "belongs to a second model. Keep one in a file.")
        sections.insert(0 if title in OBJECTIVES else len(sections), Section(title, position + length, end))
    return sections


def _headers(tokens: Tokens, text: str) -> Iterator[tuple[str, int, int]]:
    """Each one's title, position and number of tokens."""
    words, kinds = tokens.words, tokens.kinds
    starts = words.line_starts()
    starts = starts[(kinds[starts] == ord("n")) & (starts < len(kinds) - 1)]
    is_keyword = np.zeros(len(words.distinct), bool)
    used = np.bincount(words.ids[starts]).nonzero()[0]
    is_keyword[used] = [word.lower() in _FIRST_WORDS for word in words.spelt(used)]
    title, lines, is_variable = "", list[str](), dict[int, bool]()
    for position in starts[is_keyword[words.ids[starts]]].tolist():
        if title == "Scenario":  # these come last, and have sections of their own
            return
        line, word = words.lines[position], words.at(position).lower()
        is_alone = words.lines[position + 1] != line
        pair = "" if is_alone else f"{word} {words.at(position + 1).lower()}"
        if pair in _KEYWORDS or (word in _KEYWORDS and not position):
            title = _KEYWORDS.get(pair) or _KEYWORDS[word]
            yield title, position, 1 + (pair in _KEYWORDS)
            continue
        if word not in _KEYWORDS or chr(kinds[position + 1]) in "<>=*^" or pair.endswith(" free"):
            continue
        key = int(words.ids[position])
        is_variable[key] = is_variable.get(key) or _is_also_a_variable(tokens, position)
        if is_variable[key]:
            lines = lines or text.split("\n")
            if (
                lines[line - 1][0].isspace()
                or _KEYWORDS[word] == title
                or not (is_alone or word == "scenario")
            ):
                continue
            if title in LISTS and word != "scenario" and not _indents_its_lists(lines, line):
                raise Unmistakable(int(line), "may be a variable or start a section. Rename the variable.")
        title = _KEYWORDS[word]
        yield title, position, 1


def _is_also_a_variable(tokens: Tokens, position: int) -> bool:
    """Whether the word stands elsewhere too, with others on its line."""
    ids, lines = tokens.words.ids, tokens.words.lines
    uses = (ids[:-1] == ids[position]).nonzero()[0]
    uses = uses[(uses != position) & (tokens.kinds[uses] != ord("l"))]
    return bool(((lines[uses - 1] == lines[uses]) | (lines[uses + 1] == lines[uses])).any())


def _indents_its_lists(lines: list[str], line: int) -> bool:
    return any(re.match(r"\s+\S", neighbour) for neighbour in (lines[line - 2], lines[line]))
