"""The linear part of a model, free of any solver."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse

from .arrays import Bools, Floats, Ints, Sparse, owners, pointers
from .names import Matcher

INFINITE = 1e20  # both solvers read bounds from here on as absent


def with_infinities(values: object) -> Floats:
    array = np.array(values, dtype=float)
    array[array >= INFINITE] = np.inf
    array[array <= -INFINITE] = -np.inf
    return array


def to_sparse(matrix: "scipy.sparse.csr_array | scipy.sparse.csr_matrix") -> Sparse:
    """Drops stored zeros and sorts each row, in `matrix` too."""
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return Sparse(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data.astype(float))


def distinct(names: list[str]) -> list[str]:
    """Solvers allow repeated names and dictionaries do not, so later bearers get `#position`."""
    if len(set(names)) == len(names):
        return names
    first: dict[str, int] = {}
    return [name if first.setdefault(name, j) == j else f"{name}#{j}" for j, name in enumerate(names)]


class Units(NamedTuple):
    """Powers of two, so that nothing is rounded: how many of the user's units make one of the solver's."""

    rows: Floats
    columns: Floats  # those of the model, and then that of an uncertain objective's deviation
    objective: float
    has_odd_columns: bool = False  # whether some variable cannot do without its unit

    def possible_for(self, model: "LinearModel") -> "Units":
        """Parts that are not linear are never rewritten, so what they may hold keeps its unit."""
        if not model.extras:
            return self
        objective = 1.0 if any("objective" in extra for extra in model.extras) else self.objective
        columns, own = self.columns.copy(), np.flatnonzero(model.visible)
        columns[own], columns[model.width :] = 1.0, objective
        return Units(self.rows, columns, objective)


@dataclass(frozen=True, eq=False)
class LinearModel:
    """`row_lower <= matrix @ x <= row_upper`, with a linear objective.

    `kinds` holds Gurobi's letter for each column: C, B, I, S (semi-continuous) or N (semi-integer).
    `extras` names what the solver's model holds beyond this.
    """

    matrix: Sparse
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    cost: Floats
    kinds: str
    row_names: list[str]
    names: list[str]
    offset: float = 0.0
    maximize: bool = False
    extras: tuple[str, ...] = ()
    # For each column that only stores a row's range: the column, the row, its coefficient, the row's total.
    range_columns: tuple[tuple[int, int, float, float], ...] = ()
    # Named data extends a model: the solver's own lacks these last rows and columns, and still has
    # bounds on the `freed` columns, and limits on any row that has none here. An added row is no range.
    added_rows: int = 0
    added_columns: int = 0
    freed: tuple[int, ...] = ()
    # In a modelling tool's model, a name stands for all that begin with it and one of these marks.
    family_marks: str = ""
    multiplied_in: tuple[int, ...] = ()  # fixed columns whose values went into other numbers

    @property
    def height(self) -> int:
        return len(self.row_lower)

    @property
    def width(self) -> int:
        return len(self.lower)

    @property
    def own_height(self) -> int:
        return self.height - self.added_rows

    @property
    def own_width(self) -> int:
        return self.width - self.added_columns

    @property
    def sense(self) -> float:
        """The factor that turns the objective into one to minimise."""
        return -1.0 if self.maximize else 1.0

    @property
    def is_discrete(self) -> bool:
        return self.kinds.count("C") < self.width or DISCRETE in self.extras

    @property
    def is_range(self) -> Bools:
        return np.isfinite(self.row_lower) & np.isfinite(self.row_upper) & (self.row_lower != self.row_upper)

    def of_kind(self, letters: str) -> Bools:
        return np.isin(np.frombuffer(self.kinds.encode(), np.uint8), list(letters.encode()))

    @cached_property
    def domain(self) -> tuple[Floats, Floats]:
        """The least and greatest value each column can take."""
        lower, upper = self.lower, self.upper
        if "S" in self.kinds or "N" in self.kinds:
            semi = self.of_kind("SN")
            lower = np.where(semi, np.minimum(lower, 0), lower)
            upper = np.where(semi, np.maximum(upper, 0), upper)
        if "B" in self.kinds:
            binary = self.of_kind("B")
            lower = np.where(binary, np.maximum(lower, 0), lower)
            upper = np.where(binary, np.minimum(upper, 1), upper)
        return lower, upper

    def relaxed(self) -> "LinearModel":
        """With every column continuous within its domain."""
        return replace(self, kinds="C" * self.width, lower=self.domain[0], upper=self.domain[1])

    def with_columns(
        self, names: list[str], lower: Floats, upper: Floats, cost: Floats, kinds: str = ""
    ) -> "LinearModel":
        """They are continuous unless `kinds` says otherwise."""
        return replace(
            self,
            lower=np.append(self.lower, lower),
            upper=np.append(self.upper, upper),
            cost=np.append(self.cost, cost),
            kinds=self.kinds + (kinds or "C" * len(names)),
            names=self.names + names,
            added_columns=self.added_columns + len(names),
        )

    def with_rows(self, names: list[str], matrix: Sparse, lower: Floats, upper: Floats) -> "LinearModel":
        return replace(
            self,
            matrix=Sparse.stack([self.matrix, matrix]),
            row_lower=np.append(self.row_lower, lower),
            row_upper=np.append(self.row_upper, upper),
            row_names=self.row_names + names,
            added_rows=self.added_rows + len(names),
        )

    def without_limits(self, rows: Bools) -> "LinearModel":
        """These rows keep their place, and ask for nothing."""
        lower, upper = np.where(rows, -np.inf, self.row_lower), np.where(rows, np.inf, self.row_upper)
        return replace(self, row_lower=lower, row_upper=upper)

    def in_units(self, units: Units) -> "LinearModel":
        rows, columns, (ptr, used, values) = units.rows, units.columns[: self.width], self.matrix
        return replace(
            self,
            matrix=Sparse(ptr, used, values * columns[used] / rows[owners(ptr)]),
            row_lower=self.row_lower / rows,
            row_upper=self.row_upper / rows,
            lower=self.lower / columns,
            upper=self.upper / columns,
            cost=self.cost * columns / units.objective,
            offset=self.offset / units.objective,
            range_columns=tuple((j, i, sign, total / rows[i]) for j, i, sign, total in self.range_columns),
        )

    def pins(self, columns: Ints, x: Floats, units: Units | None) -> tuple[Sparse, Floats, Floats]:
        """Rows, with their limits, that hold these entries of a point at `x`. Most of those at a bound share one."""
        lower, upper = (np.append(bounds, np.nan)[columns] for bounds in self.domain)
        weights = np.ones(len(x)) if units is None else 1 / units.columns[columns]
        at_bound = ((x == lower) | (x == upper)) & (weights == 1)
        bound, inner = np.flatnonzero(at_bound), np.flatnonzero(~at_bound)
        signs, values = np.where(x == lower, 1.0, -1.0)[bound], (weights * x)[inner]
        ptr = pointers(np.append(len(bound), np.ones(len(inner), np.int64)))
        matrix = Sparse(ptr, columns[np.append(bound, inner)], np.append(signs, weights[inner]))
        return matrix, np.append(-np.inf, values), np.append(signs @ x[bound], values)

    @cached_property
    def labels(self) -> list[str]:
        return distinct(self.names)

    @cached_property
    def row_labels(self) -> list[str]:
        return distinct(self.row_names)

    @cached_property
    def column_index(self) -> dict[str, int]:
        return {label: j for j, label in enumerate(self.labels)}

    @cached_property
    def _bearers(self) -> dict[tuple[str, bool], list[int]]:
        found: dict[tuple[str, bool], list[int]] = {}
        for is_row, names in ((True, self.row_names), (False, self.names)):
            for position, name in enumerate(names):
                found.setdefault((name, is_row), []).append(position)
        return found

    def bearers(self, name: str, is_row: bool) -> list[int]:
        """All rows, or all columns, of that name."""
        return self._bearers.get((name, is_row), [])

    @cached_property
    def _sorted_names(self) -> list[list[tuple[str, int]]]:
        return [sorted(zip(names, range(len(names)), strict=True)) for names in (self.names, self.row_names)]

    def family(self, name: str, is_row: bool) -> list[int]:
        """The members of an indexed component, or of a block."""
        if exact := self.bearers(name, is_row):
            return exact
        found = []
        for mark in self.family_marks:
            names = self._sorted_names[is_row]
            start, stop = (bisect_left(names, (name + end,)) for end in (mark, chr(ord(mark) + 1)))
            found += [position for _, position in names[start:stop]]
        return sorted(found)

    @cached_property
    def _matchers(self) -> tuple[Matcher, Matcher]:
        return Matcher(self.names), Matcher(self.row_names)

    def matching(self, pattern: str, is_row: bool) -> list[int]:
        return self._matchers[is_row].matches(pattern)

    @cached_property
    def visible(self) -> Bools:
        """The columns that the user thinks of as variables."""
        visible = np.arange(self.width) < self.own_width
        visible[[column for column, *_ in self.range_columns]] = False
        return visible

    def solution(self, x: Floats) -> dict[str, float]:
        named = dict(zip(self.labels, (x[: self.own_width] + 0.0).tolist(), strict=False))
        for column, *_ in self.range_columns:
            del named[self.labels[column]]
        return named

    def with_ranges_folded(self) -> "LinearModel":
        """Turn gurobipy's `a.x ± Rg = b` back into the two-sided row that the user wrote."""
        if "Rg" not in "".join(self.names):
            return self
        suspects = [j for j, name in enumerate(self.names) if name.startswith(("Rg", "MPS_Rg"))]
        matrix, entry_rows = self.matrix, owners(self.matrix.ptr)
        uses = np.bincount(matrix.columns, minlength=self.width)
        row_lower, row_upper = self.row_lower.copy(), self.row_upper.copy()
        kept = np.ones(len(entry_rows), dtype=bool)
        folded = []
        for entry in np.flatnonzero(np.isin(matrix.columns, suspects))[::-1]:
            column, row = int(matrix.columns[entry]), int(entry_rows[entry])
            sign = float(matrix.values[entry])
            plain_slack = uses[column] == abs(sign) == 1 and self.kinds[column] == "C"
            # Outside the linear rows we cannot see a column's other uses, so only the full name will do.
            unused = not self.extras or self.names[column].endswith("Rg" + self.row_names[row])
            if plain_slack and unused and self.cost[column] == 0 and row_lower[row] == row_upper[row]:
                total = float(row_upper[row])
                ends = total - sign * self.lower[column], total - sign * self.upper[column]
                row_lower[row], row_upper[row] = ends[::-1] if sign > 0 else ends
                kept[entry] = False
                folded.append((column, row, sign, total))
        return replace(
            self,
            matrix=matrix.keep(kept),
            row_lower=row_lower,
            row_upper=row_upper,
            range_columns=tuple(folded),
        )

    def same_as(self, other: "LinearModel") -> bool:
        def parts(model: LinearModel) -> tuple[tuple[object, ...], tuple[object, ...]]:
            return (
                (
                    model.kinds,
                    model.offset,
                    model.maximize,
                    model.extras,
                    model.names,
                    model.row_names,
                    model.multiplied_in,
                ),
                (*model.matrix, model.row_lower, model.row_upper, model.lower, model.upper, model.cost),
            )

        (plain, arrays), (other_plain, other_arrays) = parts(self), parts(other)
        return self is other or (plain == other_plain and all(map(np.array_equal, arrays, other_arrays)))  # type: ignore[arg-type]


# Values of LinearModel.extras that change how a model is solved.
DISCRETE = "SOS or logical constraints"
MULTIPLE_OBJECTIVES = "multiple objectives"
OBJECTIVE_TOLERANCES = "tolerances between objectives"
