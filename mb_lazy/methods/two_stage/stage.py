"""The second stage as matrices, in units that suit a solver. For its variables y and the plan's point p:

    matrix @ y + plan @ p + sum_e d_e * (plan_terms_e @ p + own_terms_e @ y) <= 0, or = 0

The last row is the cost. A point ends in a 1, so the last column of `plan` holds the constants.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse

from ...core.arrays import Bools, Floats, Ints, owners
from ...statements.extension.exposures import Terms
from ...statements.named_data.adapting import CONSTANT
from ...statements.problem import Problem

Matrix = Any  # a scipy.sparse.csr_array
_PASSES = 3
_TYPICAL_MOVE = 16.0  # of a row's limit, which puts a solver's tolerance far below it


def sparse(rows: Ints, columns: Ints, values: Floats, shape: tuple[int, int]) -> Matrix:
    """Repeated entries add up."""
    return scipy.sparse.csr_array((values, (rows, columns)), shape)


@dataclass(frozen=True, eq=False)
class Stage:
    matrix: Matrix
    plan: Matrix
    plan_terms: Terms
    own_terms: Terms
    lower: Floats
    upper: Floats
    is_integer: Bools
    is_equality: Bools  # by row, the cost aside
    at_nominal: Bools  # likewise: the row holds at the nominal data only
    plan_sign: Floats  # by column of `plan`: 1 if it is never negative, -1 if never positive, else 0
    entries: int
    row_unit: Floats  # how many of the user's units make one here; the cost's is last
    unit: Floats  # likewise, for each variable

    @classmethod
    def of(cls, problem: Problem, reach: Floats) -> "Stage":
        """`reach` is the size of each entry's largest deviation."""
        stage, model = problem.stage, problem.model
        assert stage is not None
        count, width = len(stage.columns), model.width + 1
        position = np.full(width, -1)
        position[stage.columns] = np.arange(count)
        (ptr, columns, values), terms = stage.matrix, stage.terms
        rows, is_own, on_own = owners(ptr), position[columns] >= 0, position[terms.column] >= 0
        plan_terms, own_terms = terms.take(~on_own), terms.take(on_own)
        return cls(
            matrix=sparse(rows[is_own], position[columns[is_own]], values[is_own], (len(ptr) - 1, count)),
            plan=sparse(rows[~is_own], columns[~is_own] % width, values[~is_own], (len(ptr) - 1, width)),
            plan_terms=plan_terms._replace(column=plan_terms.column % width),
            own_terms=own_terms._replace(column=position[own_terms.column]),
            lower=stage.lower,
            upper=stage.upper,
            is_integer=model.of_kind("BI")[stage.columns],
            is_equality=stage.is_equality,
            at_nominal=stage.at_nominal,
            plan_sign=np.append(_signs(*model.domain), 1.0),
            entries=len(reach),
            row_unit=np.ones(len(ptr) - 1),
            unit=np.ones(count),
        )._in_good_units(reach)

    @property
    def height(self) -> int:
        """Without the cost."""
        return len(self.is_equality)

    @property
    def cost_unit(self) -> float:
        return float(self.row_unit[-1])

    @property
    def is_convex(self) -> bool:
        """Whether the least cost is a convex function of the data."""
        return not (self.is_integer.any() or len(self.own_terms.row))

    @property
    def has_cost(self) -> bool:
        in_terms = any((terms.row == self.height).any() for terms in (self.plan_terms, self.own_terms))
        return in_terms or bool(self.matrix[[self.height]].nnz)

    def fixed(self, point: Floats) -> "Stage":
        """At the plan whose columns come first in `point`. What is left of the plan is the 1."""
        terms, point = self.plan_terms, np.append(point[: self.plan.shape[1] - 1], 1.0)
        terms = terms._replace(column=np.zeros_like(terms.column), weight=terms.weight * point[terms.column])
        return replace(
            self,
            plan=scipy.sparse.csr_array((self.plan @ point)[:, None]),
            plan_terms=terms.take(terms.weight != 0),
            plan_sign=np.ones(1),
        )

    def without_cost(self) -> "Stage":
        keep = scipy.sparse.diags_array(1.0 * (np.arange(self.height + 1) < self.height))
        plan_terms, own_terms = (t.take(t.row < self.height) for t in (self.plan_terms, self.own_terms))
        matrix = (keep @ self.matrix).tocsr()
        matrix.eliminate_zeros()
        return replace(self, matrix=matrix, plan_terms=plan_terms, own_terms=own_terms)

    def far_out(self) -> "Stage":
        """Without its constants, which is how it looks to a plan that grows without end."""
        constant = self.plan.shape[1] - 1
        return replace(
            self,
            plan=(self.plan @ scipy.sparse.diags_array(1.0 * (np.arange(constant + 1) < constant))).tocsr(),
            plan_terms=self.plan_terms.take(self.plan_terms.column != constant),
            lower=np.where(np.isinf(self.lower), self.lower, 0.0),
            upper=np.where(np.isinf(self.upper), self.upper, 0.0),
            is_integer=np.zeros_like(self.is_integer),
        )

    def matrix_at(self, shift: Floats) -> Matrix:
        return _moved(self.matrix, self.own_terms, shift)

    def plan_at(self, shift: Floats) -> Matrix:
        return _moved(self.plan, self.plan_terms, shift)

    @cached_property
    def harm(self) -> tuple[Bools, Bools]:
        """By entry, whether a rise can hurt, and whether a fall can."""
        rises, falls = np.zeros((2, self.entries), dtype=bool)
        for terms, signs in (
            (self.plan_terms, self.plan_sign),
            (self.own_terms, _signs(self.lower, self.upper)),
        ):
            way = np.sign(terms.weight) * signs[terms.column] * ~np.append(self.is_equality, False)[terms.row]
            rises[terms.entry[way >= 0]] = falls[terms.entry[way <= 0]] = True
        return rises, falls

    @cached_property
    def blocks(self) -> tuple[Ints, Ints]:
        """A label for each row and each variable. Those of different labels share nothing but the cost."""
        return components(self._sizes)

    @cached_property
    def _sizes(self) -> Matrix:
        terms = self.own_terms
        moved = sparse(terms.row, terms.column, np.abs(terms.weight), self.matrix.shape)
        return (abs(self.matrix) + moved)[: self.height]

    def _in_good_units(self, reach: Floats) -> "Stage":
        """Coefficients near 1, and in each block limits that move by about `_TYPICAL_MOVE`."""
        sizes = (self._sizes @ scipy.sparse.diags_array(1.0 * ~self.is_integer)).tocsr()
        sizes.eliminate_zeros()
        row, column, size = owners(sizes.indptr), sizes.indices, np.log2(sizes.data)
        rows, columns = np.zeros(self.height), np.zeros(len(self.lower))  # exponents of the units
        for _ in range(_PASSES):
            rows = _means(row, size + columns[column], len(rows))
            columns = _means(column, rows[row] - size, len(columns))

        terms = self.plan_terms
        terms = terms.take((terms.row < self.height) & (terms.column == self.plan.shape[1] + CONSTANT))
        (row_block, block), count = components(sizes), len(rows) + len(columns)
        bounds = np.abs(np.nan_to_num([self.lower, self.upper], posinf=0, neginf=0)).max(axis=0)
        level = np.full(count, np.nan)
        for labels, amounts, exponents in (  # the first that a block has counts
            (row_block, np.bincount(terms.row, np.abs(terms.weight) * reach[terms.entry], len(rows)), rows),
            (row_block, np.abs(self.plan[:, [-1]].toarray().ravel()[:-1]), rows),
            (block, bounds, columns),
        ):
            known = amounts > 0
            typical = np.log2(amounts[known] / _TYPICAL_MOVE) - exponents[known]
            level = np.where(np.isnan(level), _means(labels[known], typical, count, np.nan), level)
        level = np.nan_to_num(level)
        unit = np.where(self.is_integer, 1.0, 2.0 ** np.round(columns + level[block]))

        costs = self.own_terms.take(self.own_terms.row == self.height)
        costs_at_most = np.abs(self.matrix[[self.height]].toarray().ravel())
        costs_at_most += np.bincount(costs.column, np.abs(costs.weight) * reach[costs.entry], len(unit))
        used = np.log2((costs_at_most * unit)[costs_at_most > 0])
        middle = (used.min() + used.max()) / 2 if len(used) else 0.0
        return self._in_units(2.0 ** np.round(np.append(rows + level[row_block], middle)), unit)

    def _in_units(self, row_unit: Floats, unit: Floats) -> "Stage":
        by_row, plan, own = scipy.sparse.diags_array(1 / row_unit), self.plan_terms, self.own_terms
        return replace(
            self,
            matrix=(by_row @ self.matrix @ scipy.sparse.diags_array(unit)).tocsr(),
            plan=(by_row @ self.plan).tocsr(),
            plan_terms=plan._replace(weight=plan.weight / row_unit[plan.row]),
            own_terms=own._replace(weight=own.weight * unit[own.column] / row_unit[own.row]),
            lower=self.lower / unit,
            upper=self.upper / unit,
            row_unit=row_unit,
            unit=unit,
        )


def _signs(lower: Floats, upper: Floats) -> Floats:
    return np.where(lower >= 0, 1.0, np.where(upper <= 0, -1.0, 0.0))


def _moved(matrix: Matrix, terms: Terms, shift: Floats) -> Matrix:
    if not len(terms.row):
        return matrix
    return matrix + sparse(terms.row, terms.column, terms.weight * shift[terms.entry], matrix.shape)


def _means(labels: Ints, values: Floats, count: int, empty: float = 0.0) -> Floats:
    members = np.bincount(labels, minlength=count)
    return np.where(members > 0, np.bincount(labels, values, count) / np.maximum(members, 1), empty)


def components(matrix: Matrix) -> tuple[Ints, Ints]:
    from scipy.sparse.csgraph import connected_components

    (height, width), entries = matrix.shape, matrix.tocoo()
    graph = sparse(entries.row, height + entries.col, np.ones(entries.nnz), (height + width,) * 2)
    labels = connected_components(graph, directed=False)[1].astype(np.int64)
    return labels[:height], labels[height:]
