"""Whether a word such as `A-B` or `2x4` is one name or several tokens. Programs write such names as they are."""

import re
from functools import cached_property

import numpy as np

from ...core.errors import warn
from .lp_sections import LISTS, title_of
from .words import NUMBER, Letters, Words

_BY_PULP = re.compile(r"\\\* .* \*\\\n(Maximize|Minimize)\n\S+: ")
_SIGNS = frozenset("+-<>=:[]*^/")


def is_by_gurobi(text: str) -> bool:
    return "LP format - for model browsing" in text[:1000]


class Compounds:
    """The words that can be split into `pieces`, among which are the `names`; both by the word's number."""

    def __init__(
        self, words: Words, letters: Letters, pieces: dict[int, list[str]], names: dict[int, list[str]]
    ) -> None:
        self._words, self._letters, self._pieces, self._names = words, letters, pieces, names
        self._guesses: list[tuple[int, bool]] = []

    def whole(self, heading: str) -> list[int]:
        """Those that are one name, in a file that begins with `heading`."""
        by_gurobi = is_by_gurobi(heading)
        named = [k for k, parts in self._pieces.items() if self._names[k] and not parts[0].endswith(":")]
        numbered = [k for k in named if self._starts_with_digit(k)]
        signed = [
            k for k in named if not self._starts_with_digit(k) and (by_gurobi or self._is_hyphenated(k))
        ]
        whole = self._whole_signed(signed, by_gurobi) if signed else []
        whole += self._whole_numbered(numbered, whole, heading) if numbered else []
        for k, is_whole in self._guesses[:1]:
            reading = "one name" if is_whole else repr(" ".join(self._pieces[k]))
            warn(
                f"The LP file's {self._words.distinct[k][:60]!r} is read as {reading}. To be sure, put spaces "
                "between terms and after coefficients, and export a model with such names as MPS."
            )
        return whole

    def _starts_with_digit(self, k: int) -> bool:
        parts = self._pieces[k]
        return parts[0][0].isdigit() and parts[1:] == self._names[k] and bool(re.match(r"\w", parts[1]))

    def _is_hyphenated(self, k: int) -> bool:
        parts = self._pieces[k]
        signs = {part for part in parts if part[0] in _SIGNS}
        return parts[0] == self._names[k][0] and signs == {"-"} != {parts[-1]}

    def _variables(self, but: list[int]) -> set[str]:
        """The names that stand anywhere outside these words."""
        plain = self._letters == ord("n")
        plain[list(self._pieces)] = False
        inside = (self._names[k] for k in self._names.keys() - but)
        return set(self._words.spelt(plain.nonzero()[0])).union(*inside)

    @cached_property
    def _listed(self) -> set[int]:
        """The words under Bounds or in a list, where no sum belongs."""
        words, listed, is_list = self._words, set[int](), False
        for ids in np.split(words.ids, words.line_starts()[1:]):
            if title := title_of(words.spelt(ids[:2])):
                is_list = title in ("Bounds", *LISTS)
            elif is_list:
                listed.update(ids.tolist())
        return listed

    def _whole_signed(self, doubtful: list[int], by_gurobi: bool) -> list[int]:
        """Of words such as `New-York`. Whether their parts are variables elsewhere tells most."""
        known, uses, whole = self._variables(but=doubtful), np.bincount(self._words.ids), []
        for k in doubtful:
            are_known = [name in known for name in self._names[k]]
            if not by_gurobi:
                is_whole = not any(are_known) or (not all(are_known) and uses[k] > 1) or k in self._listed
                is_sure = all(are_known) and not is_whole
            elif all(
                are_known
            ):  # Gurobi puts spaces between all tokens, but a person may have edited the file
                is_whole = self._pieces[k][0] in known and not re.search("[<>=]", self._words.distinct[k])
                is_sure = not is_whole or k in self._listed
            else:
                is_whole = is_sure = True
            whole += [k] * bool(is_whole)
            self._guesses += [(k, is_whole)] * (not is_sure)
        return whole

    def _whole_numbered(self, doubtful: list[int], whole: list[int], heading: str) -> list[int]:
        """Of words such as `2x4`. One that follows a coefficient is a name, and shows that the file has such."""
        ids, lines = self._words.ids, self._words.lines
        after_number = ids[1:][(self._letters[ids[:-1]] | 32 == ord("d")) & (lines[1:] == lines[:-1])]
        certain = set(doubtful).intersection(after_number.tolist())
        is_spaced = bool((self._letters[after_number] == ord("n")).any())
        is_programs = bool(certain) or is_by_gurobi(heading) or (is_spaced and bool(_BY_PULP.match(heading)))
        known, found = self._variables(but=doubtful + whole), []
        for k in doubtful:
            is_term = self._names[k][0] in known
            if k in certain or ((is_programs or not is_term) and k in self._listed):
                found.append(k)
            elif is_programs:
                found += [k] * (not is_term)
                self._guesses += [(k, not is_term)] * (is_term or not is_by_gurobi(heading))
            elif not is_term and (is_spaced or _BY_PULP.match(heading)):
                self._guesses.append((k, False))
        return found


def has_damaged_number(code: str) -> bool:
    """Gurobi's reader takes `4,5` and `4/5` for 4, and a word processor's minus for a name."""
    damaged = rf"(?<!\S)(?=[+-]?\.?[0-9])(?![+-]?{NUMBER}[,;)]*+(?!\S))[^\s:]++(?!:|\s+:)"
    return bool(re.search(rf"{damaged}|[\u00a0\u2013\u2212\u2264\u2265]", code))


def has_term_as_name(names: list[str]) -> bool:
    """Gurobi's reader takes `x+y` for one name, and so a number that stands where it expects none."""
    known = set(names)
    terms = (re.findall(r"(?:\[[^\[\]]*\]|\([^()]*\)|[^-+*/^<>=])+", name) for name in names)
    return any(
        re.match(r"\.?[0-9]", term) or (term != name and term in known)
        for name, parts in zip(names, terms, strict=True)
        for term in parts
    )
