"""The meaning of an LP file's sections."""

import re

import numpy as np
import scipy.sparse

from ...core.arrays import Bools, Floats, Ints
from ...core.linear import LinearModel, to_sparse, with_infinities
from .lp_grammar import ROW_SECTIONS, mistake_at, require_grammar, split_rows
from .lp_sections import LISTS, OBJECTIVES, Section, split_sections
from .lp_tokens import Tokens, tokenize
from .parsed import GurobiOnly, ModelFile, kind_letters, symmetric
from .words import refuse_first

_COMMENT = (
    r"\\(?:\*[^\\\n]*+\n[^\\]*+(?<=\*)\\|.*)"  # to the end of the line, or from \* to *\ on a later one
)
_PLAIN = (*OBJECTIVES, "Subject To", "Bounds", *LISTS)


def read_lp(text: str) -> ModelFile:
    is_gurobis = "LP format - for model browsing" in text[:1000]
    code = re.sub(_COMMENT, lambda comment: "\n" * comment[0].count("\n"), text)
    code, is_ranked = re.subn(r"multi-objectives\b", "", code, count=1)
    # With its hyphen this keyword would be read as a difference.
    for spelling in set(re.findall(r"-(?i:continuous)\b", code)):
        for semi in ("Semi", "semi", "SEMI"):
            code = code.replace(semi + spelling, "semi continuous")
    tokens = tokenize(code, is_gurobis)
    sections = split_sections(tokens, code)
    is_plain = not is_ranked and all(s.title != "PWLObj" for s in sections)
    reading = _Reading(tokens, sections if is_plain else sections[1:])
    parts = ["multiple objectives"] * is_ranked + reading.nonlinear
    parts += [s.title for s in sections if s.title not in _PLAIN and s.end > s.start]
    linear, hessian = reading.model(sections[0].title == "Maximize")
    if not parts:
        return ModelFile(linear, hessian, None)
    if respelt := tokens.respelt:
        text = re.sub(r"\\.*|\S+", lambda word: " ".join(respelt.get(word[0], [word[0]])), text)
    return ModelFile(linear, hessian, GurobiOnly(parts[0], ".lp", text + "\n", is_plain))


class _Reading:
    def __init__(self, tokens: Tokens, sections: list[Section]) -> None:
        require_grammar(tokens, sections)
        self._row_starts, self._row_ends, self.nonlinear = split_rows(tokens, sections)
        self._words, self._kinds, self._values, self._sections = (
            tokens.words,
            tokens.kinds,
            tokens.values,
            sections,
        )
        self._is_name = (self._kinds | 32 == ord("n")) & self._within(
            *_PLAIN, *ROW_SECTIONS
        )  # in either case
        self._is_number = self._kinds | 32 == ord("d")
        self._is_comparison = (self._kinds >= ord("<")) & (self._kinds <= ord(">"))
        self._continues = self._kinds == ord("n")  # a name that a number before it would multiply
        self._continues[self._row_starts] = False
        self._free = self._freed(tokens)
        self._number_columns()

    def _within(self, *titles: str) -> Bools:
        inside = np.zeros(len(self._kinds), bool)
        for section in self._sections:
            inside[section.start : section.end] = section.title in titles
        return inside

    def _freed(self, tokens: Tokens) -> Ints:
        """The positions of names that `free` follows."""
        names = (self._is_name & self._within("Bounds")).nonzero()[0]
        bare = names[~self._is_comparison[names - 1] & ~self._is_comparison[names + 1]]
        for position in bare[1::2].tolist():
            if self._words.at(position).lower() != "free":
                raise mistake_at(tokens, position, "Bounds")
        self._is_name[bare[1::2]] = False
        return bare[::2]

    def _number_columns(self) -> None:
        """In the order of first appearance."""
        positions = self._is_name.nonzero()[0]
        ids, first = self._words.ids[positions], np.zeros(len(self._words.distinct), np.int64)
        first[ids[::-1]] = positions[::-1]
        ordered = ids[first[ids] == positions]
        self._names = self._words.spelt(ordered)
        self._column_of_word = first
        self._column_of_word[ordered] = np.arange(len(ordered))

    def _columns(self, positions: Ints) -> Ints:
        return self._column_of_word[self._words.ids[positions]]

    def _coefficients(self, names: Ints) -> Floats:
        return self._finite(names - (self._is_number[names - 1] & self._continues[names]))

    def _finite(self, positions: Ints) -> Floats:
        values = self._values[positions]
        refuse_first(
            np.isinf(values),
            self._words.lines[positions],
            lambda _: "has an infinite coefficient. Correct it.",
        )
        return values

    def model(self, maximize: bool) -> "tuple[LinearModel, scipy.sparse.csc_array | None]":
        (cost, offset, hessian), (lower, upper) = self._objective(), self._bounds()
        integer, binary, semi = listed = np.zeros((3, len(self._names)), bool)
        for marks, title in zip(listed, LISTS, strict=True):
            marks[self._columns(self._within(title).nonzero()[0])] = True
        matrix, row_lower, row_upper = self._rows()
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        names, kinds = self._names, kind_letters(integer, semi, binary)
        # Gurobi writes the objective's constant as a fixed variable of this name.
        j = names.index("Constant") if "Constant" in names else -1
        if (
            j >= 0
            and lower[j] == upper[j] == 1
            and j not in matrix.indices
            and (hessian is None or j not in hessian.indices)
        ):
            kept, offset = np.delete(np.arange(len(names)), j), offset + float(cost[j])
            matrix, lower, upper, cost = matrix[:, kept], lower[kept], upper[kept], cost[kept]
            names, kinds = names[:j] + names[j + 1 :], kinds[:j] + kinds[j + 1 :]
            hessian = None if hessian is None else hessian[kept][:, kept]
        labels = np.where(self._kinds[self._row_starts] == ord("l"), self._words.ids[self._row_starts], 0)
        row_names = "\n".join([*self._words.spelt(labels), ""]).replace(":\n", "\n").split("\n")[:-1]
        return LinearModel(
            to_sparse(matrix),
            row_lower,
            row_upper,
            lower,
            upper,
            cost,
            kinds,
            row_names,
            names,
            offset,
            maximize,
        ), hessian

    def _objective(self) -> "tuple[Floats, float, scipy.sparse.csc_array | None]":
        inside, factor = self._within(*OBJECTIVES), np.zeros(len(self._kinds))
        products = (inside & ((self._kinds == ord("*")) | (self._kinds == ord("^")))).nonzero()[0]
        hessian = None
        for found in re.finditer(r"[\[{][^\]]*\](/d)?", self._kinds[: inside.sum() + 1].tobytes().decode()):
            inside[found.start() : found.end()] = False
            factor[found.start() : found.end()] = self._values[found.start()] / (
                self._values[found.end() - 1] or np.nan
            )
        if len(products):
            is_square = self._kinds[products] == ord("^")
            wrong = is_square & (self._values[products + 1] != 2) | np.isnan(factor[products])
            refuse_first(
                wrong,
                self._words.lines[products],
                lambda _: "is not quadratic. Write `[ x ^ 2 + 4 x * y ] / 2`.",
            )
            others = np.where(is_square, products - 1, products + 1)
            values = self._coefficients(products - 1) * factor[products]
            hessian = symmetric(self._columns(products - 1), self._columns(others), values, len(self._names))
        names, numbers = (inside & self._is_name).nonzero()[0], (inside & self._is_number).nonzero()[0]
        constants = numbers[~(self._continues & inside)[numbers + 1]]
        cost = np.bincount(self._columns(names), self._coefficients(names), len(self._names)).astype(float)
        return cost, float(self._finite(constants).sum()), hessian

    def _rows(self) -> "tuple[scipy.sparse.csr_array, Floats, Floats]":
        starts, ends, kinds = self._row_starts, self._row_ends, self._kinds
        edges = np.zeros(len(kinds) + 1, bool)
        edges[starts] = True
        edges[ends] ^= True
        names = (np.logical_xor.accumulate(edges)[:-1] & self._is_name).nonzero()[0]
        entries = (
            self._coefficients(names),
            self._columns(names),
            np.append(names.searchsorted(starts), len(names)),
        )
        matrix = scipy.sparse.csr_array(entries, (len(starts), len(self._names)))
        matrix.sum_duplicates()
        first = starts + (kinds[starts] == ord("l"))
        leads = self._is_number[first] & self._is_comparison[first + 1]
        is_range = leads & (first + 3 < ends)
        sense, right = (
            kinds[ends - 2],
            self._values[ends - 1] - np.where(leads & ~is_range, self._values[first], 0),
        )
        lower = np.where(sense == ord("<"), np.where(is_range, self._values[first], -np.inf), right)
        upper = np.where(sense == ord(">"), np.where(is_range, self._values[first], np.inf), right)
        return matrix, with_infinities(lower), with_infinities(upper)

    def _bounds(self) -> tuple[Floats, Floats]:
        """Where a bound is given twice, the later one counts."""
        signs = (self._is_comparison & self._within("Bounds")).nonzero()[0]
        step = np.where(self._is_name[signs - 1], 1, -1)  # from the name towards the number
        column, value = self._columns(signs - step), with_infinities(self._values[signs + step])
        direction = (self._kinds[signs].astype(int) - ord("=")) * step
        lower, upper = np.zeros(len(self._names)), np.full(len(self._names), np.inf)
        lower[self._columns(self._free)] = -np.inf
        lower[column[direction >= 0]] = value[direction >= 0]
        upper[column[direction <= 0]] = value[direction <= 0]
        return lower, upper
