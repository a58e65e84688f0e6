"""An MPS file as sections of lines of words, whether it is in free or in fixed format."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from .words import NUMBER, Mistake, Unmistakable, Words, as_numbers, split_words

# A section that is not listed here is left to Gurobi too: see `foreign_sections`.
GUROBI_ONLY = ("LAZYCONS", "USERCUTS", "SOS", "QCMATRIX", "INDICATORS", "GENCONS", "PWLOBJ", "SCENARIOS")
_PLAIN = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "QSECTION", "ENDATA")
_HEADING = ("NAME", "OBJSENSE", "OBJSENS", "OBJSEN", "OBJNAME")
_KEYWORDS = frozenset((*GUROBI_ONLY, *_PLAIN, *_HEADING))
_WITH_ARGUMENT = ("QCMATRIX", "QSECTION", "OBJSENSE", "LAZYCONS", "SCENARIOS")
SPACE = "\ue000"  # stands for a space inside a name
_FIXED_NAMES = ((4, 12), (14, 22), (39, 47))
_FIXED_GAPS = [0, 3, 12, 13, 22, 23, 38, 47, 48]


class Section(NamedTuple):
    """Line k has `counts[k]` words, from position `starts[k]` of `words` on."""

    keyword: str
    arguments: list[str]  # the rest of the keyword's line
    words: Words
    starts: Ints
    counts: Ints
    doubts: list[Mistake]  # the whole file's, which become warnings if this reading of it succeeds

    def require(self, right: Bools, expected: str) -> None:
        if not right.all():
            raise Mistake(
                int(self.words.lines[self.starts[right.argmin()]]),
                f"does not fit the {self.keyword} section, where a line has {expected}. Correct it.",
            )

    def _first(self, wrong: Bools, positions: Ints, complaint: str) -> tuple[int, str]:
        position = positions[wrong.argmax()]
        word = self.words.at(position)[:80].replace(SPACE, " ")
        return int(self.words.lines[position]), complaint.format(repr(word))

    def refuse(self, wrong: Bools, positions: Ints, complaint: str) -> None:
        """The complaint has a {} for the word."""
        if wrong.any():
            raise Mistake(*self._first(wrong, positions, complaint))

    def doubt(self, odd: Bools, positions: Ints, complaint: str) -> None:
        if odd.any():
            self.doubts.append(Mistake(*self._first(odd, positions, complaint)))

    def only(self, lines: Bools) -> "Section":
        return self._replace(starts=self.starts[lines], counts=self.counts[lines])

    def pairs(self, skipped: Ints | int) -> tuple[Ints, Ints]:
        """After so many words, a line has pairs of a name and a value: their lines, and the names' positions."""
        pairs = (self.counts - skipped) >> 1
        line = np.arange(len(pairs)).repeat(pairs)
        return line, (self.starts + skipped - 2 * (pairs.cumsum() - pairs))[line] + 2 * np.arange(len(line))

    def numbers(self, positions: Ints, finite: bool = False) -> Floats:
        ids, table = self.words.ids[positions], np.zeros(len(self.words.distinct))
        table[ids] = 1
        used = table.nonzero()[0]
        table[used] = as_numbers(self.words.spelt(used))
        values = table[ids]
        self.refuse(
            ~np.isfinite(values) if finite else np.isnan(values),
            positions,
            "has {} where a number belongs. Write numbers plainly, with a point for decimals.",
        )
        return values

    def looked_up(self, positions: Ints, meanings: dict[str, int], what: str) -> Ints:
        """The meaning of each of these words, in any letter case."""
        ids, table = self.words.ids[positions], np.zeros(len(self.words.distinct), np.int64)
        for used in np.bincount(ids).nonzero()[0].tolist():
            table[used] = meanings.get(self.words.distinct[used].upper(), -1)
        self.refuse(table[ids] < 0, positions, f"has {{}} as {what}. Use one of {', '.join(meanings)}.")
        return table[ids]

    def all_words(self) -> list[str]:
        last = self.starts[-1] + self.counts[-1] if len(self.starts) else 0
        return self.arguments + self.words.spelt(self.words.ids[self.starts[0] if last else 0 : last])


def earliest(keys: Ints) -> Ints | None:
    """For each key, where it first stands; None if no key is repeated."""
    ordered = np.sort(keys)
    if not (ordered[1:] == ordered[:-1]).any():
        return None
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return first[which]


class Names:
    """The rows or the columns, in the order in which the words at `defining` introduce them.

    A name that is introduced twice means its first bearer, as it does for both solvers.
    """

    def __init__(self, section: Section, defining: Ints, what: str, if_repeated: str) -> None:
        self._section, self._what = section, what
        self.ids = section.words.ids[defining]
        self.positions = np.full(len(section.words.distinct), -1)  # for each distinct word
        order = np.arange(len(self.ids))
        self.positions[self.ids[::-1]] = order[::-1]
        is_second = self.positions[self.ids] != order
        self.repeated = self.positions[self.ids[is_second]]
        section.doubt(is_second, defining, f"starts a second {what} named {{}}. {if_repeated}")

    def include(self, positions: Ints) -> Bools:
        """Adds the names that are new, and tells which they were."""
        ids = self._section.words.ids[positions]
        if (is_new := self.positions[ids] < 0).any():
            new = np.array(list(dict.fromkeys(ids[is_new].tolist())))
            self.positions[new] = len(self.ids) + np.arange(len(new))
            self.ids = np.append(self.ids, new)
        return is_new

    def __len__(self) -> int:
        return len(self.ids)

    def at(self, positions: Ints) -> Ints:
        found = self.positions[self._section.words.ids[positions]]
        self._section.refuse(
            found < 0,
            positions,
            f"has {{}} where a {self._what} belongs, and there is none of that name. Correct it.",
        )
        return found

    @cached_property
    def _by_name(self) -> dict[str, int]:
        return {name: k for k, name in reversed(list(enumerate(self._section.words.spelt(self.ids))))}

    def find(self, name: str) -> int:
        return self._by_name.get(name, -1)


def merged(sections: list[Section], *keywords: str) -> Section:
    """The lines of all sections with these keywords, of which there may be none."""
    parts = [section for section in sections if section.keyword in keywords]
    if len(parts) == 1:
        return parts[0]
    none = np.empty(0, np.int64)
    starts, counts = (
        np.concatenate([none, *(getattr(s, name) for s in parts)]) for name in ("starts", "counts")
    )
    return Section(keywords[0], [], sections[0].words, starts, counts, sections[0].doubts)


def split_sections(text: str) -> list[Section]:
    words = split_words(re.sub(r"\n\*.*", "\n", "\n" + text)[1:] if "*" in text else text)
    if "$" in text:
        words = _without_dollar_comments(words)
    starts = words.line_starts()
    counts = np.append(starts[1:], len(words.ids)) - starts
    headers = list(_headers(words, starts, counts))
    if len(headers) < 2 or headers[-1][1] != "ENDATA":
        raise Unmistakable(
            None, "has no ENDATA line, so it is cut short or not an MPS file. Export it again."
        )
    doubts = list[Mistake]()
    first, keyword = headers[0]
    if first or (keyword == "NAME" and headers[1][0] > 1 + (counts[0] == 1)):
        line = int(words.lines[starts[0 if first else headers[1][0] - 1]])
        doubts.append(Mistake(line, "belongs to no section, and is ignored. Start a comment with *."))
    return [
        Section(
            keyword,
            words.spelt(words.ids[starts[line] + 1 : starts[line] + counts[line]]),
            words,
            starts[line + 1 : end],
            counts[line + 1 : end],
            doubts,
        )
        for (line, keyword), (end, _) in pairwise(headers)
    ]


def _headers(words: Words, starts: Ints, counts: Ints) -> Iterator[tuple[int, str]]:
    """A keyword may also be a name, so its line must have a header's shape as well."""
    first, line = words.ids[starts], 0
    while line < len(starts) and (word := words.distinct[first[line]].upper()) != "ROWS":
        if word in _HEADING:
            yield line, word[:6] if word.startswith("OBJSEN") else word
        line += 1
    with_argument = np.zeros(len(words.distinct), bool)
    for used in np.bincount(first[counts == 2]).nonzero()[0].tolist():
        with_argument[used] = words.distinct[used] in (*_WITH_ARGUMENT, *_PLAIN)
    allowed = _KEYWORDS
    for short in (line + ((counts == 1) | (counts == 2) & with_argument[first])[line:].nonzero()[0]).tolist():
        word, last = words.distinct[first[short]].upper(), words.at(starts[short] + counts[short] - 1)
        if word in allowed and (word in _WITH_ARGUMENT or not re.fullmatch(f"[+-]?{NUMBER}", last)):
            yield short, word[:6] if word.startswith("OBJSEN") else word
            if word == "ENDATA":
                return
            if word == "SCENARIOS":  # these come last, and have sections of their own
                allowed = frozenset(["ENDATA"])


def _without_dollar_comments(words: Words) -> Words:
    """A $ starts a comment from the third word of a line on, unless the word is a name that the file defines."""
    opens = np.array([word.startswith("$") for word in words.distinct])
    starts = words.line_starts()
    opens[words.ids[starts]] = opens[words.ids[np.minimum(starts + 1, len(words.ids) - 1)]] = False
    comment_line = np.maximum.accumulate(np.where(opens[words.ids], words.lines, 0))
    kept = comment_line != words.lines
    return Words(words.distinct, words.ids[kept], words.lines[kept])


def foreign_sections(text: str) -> list[re.Match[str]]:
    """Headers that we do not know. Only their lack of indentation sets them apart."""
    rows = re.search(r"(?m)^ROWS\b.*\n(?=[ \t])", text)
    headers = re.compile(r"(?m)^([A-Z]{3,})\b.*").finditer(text, rows.end()) if rows else iter(())
    return [h for h in takewhile(lambda h: h[1] != "ENDATA", headers) if h[1] not in _KEYWORDS]


def fixed_as_free(text: str) -> str | None:
    """The text with `SPACE` inside its names and no column's name blank; None unless it is in fixed format."""
    heading = re.search(r"(?im)^ROWS\b", text)
    if (
        not heading
        or "\t" in text
        or not re.compile(r".*\n(\*.*\n|\n)*+ (. | .) \S").match(text, heading.start())
    ):
        return None
    lines = np.array(text[heading.start() :].split("\n"), "U80")
    cells = lines.view(np.uint32).reshape(len(lines), 80)
    is_data = cells[:, 0] == ord(" ")
    filled = cells > ord(" ")
    if filled[is_data][:, _FIXED_GAPS].any():
        return None
    for start, end in _FIXED_NAMES:
        field = filled[:, start:end]
        before, after = (np.logical_or.accumulate(part, axis=1) for part in (field, field[:, ::-1]))
        cells[:, start:end][is_data[:, None] & before & after[:, ::-1] & ~field] = ord(SPACE)

    # Under COLUMNS, a blank name means that of the line above.
    order, is_header = np.arange(len(lines)), filled[:, 0] & (cells[:, 0] != ord("*"))
    header = np.maximum.accumulate(order * is_header)
    named = np.maximum.accumulate(order * (is_data & filled[:, 4:12].any(axis=1)))
    is_blank = is_data & (header < named) & (named < order) & filled[:, 14:22].any(axis=1)
    is_blank &= cells[header, 0] | 32 == ord("c")
    cells[is_blank, 4:12] = cells[named[is_blank], 4:12]
    free = text[: heading.start()] + "\n".join(lines.tolist())
    return free if SPACE in free or is_blank.any() else None
