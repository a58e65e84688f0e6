"""The first stage, with a copy of the second for each scenario: the model from which the plans come."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse

from ...core.arrays import Floats
from ...core.linear import to_sparse
from ...statements.problem import Problem
from .proving.rule_bound import Block
from .stage import Stage


class Copy(NamedTuple):
    """One scenario of the master."""

    shift: Floats
    is_priced: bool = True  # if not, it only needs a reply
    is_nominal: bool = False  # it also has the rows that hold at the nominal data only

    @property
    def key(self) -> tuple[bytes, bool, bool]:
        return self.shift.tobytes(), self.is_priced, self.is_nominal

    def block(self, stage: Stage) -> Block:
        rows = np.flatnonzero(np.append(~stage.at_nominal | self.is_nominal, self.is_priced))
        worst = scipy.sparse.csr_array(-1.0 * (np.arange(stage.height + 1) == stage.height)[:, None])
        matrix = scipy.sparse.hstack(
            [stage.plan_at(self.shift), worst, stage.matrix_at(self.shift)], format="csr"
        )
        lower = np.where(np.append(stage.is_equality, False), 0.0, -np.inf)[rows]
        return Block(
            matrix[rows], lower, stage.lower, stage.upper, stage.is_integer, rows, np.full(len(rows), -1)
        )


def first_stage(problem: Problem) -> Problem:
    """Without the row that holds the set. A last column, which costs -1, takes back what the exact variables cost.

    The user's own exact variables are then idle, since they stand in no row and cost nothing on balance.
    """
    stage, model = problem.stage, problem.model
    assert stage is not None
    rows = problem.rows.take(np.flatnonzero(problem.rows.origin != stage.set_row))
    cost = np.zeros(model.width + 1)
    cost[stage.columns], cost[-1] = model.cost[stage.columns], -1.0
    free, zero = np.array([np.inf]), np.zeros(1)
    model = model.with_columns(["idle"], -free, free, -np.ones(1))
    model = model.with_rows(["idle"], to_sparse(scipy.sparse.csr_array(cost[None])), zero, zero)
    return Problem(problem.model, rows).extended(model)


def with_blocks(
    first: Problem, stage: Stage, blocks: list[Block], labels: list[str], least: float = -np.inf
) -> Problem:
    """The column after those of `first` is the second stage's worst cost, in its units, and at `least` that."""
    model, width = first.model, stage.plan.shape[1] - 1
    cost = np.array([model.sense * stage.cost_unit])
    model = model.with_columns(["worst"], np.array([least]), np.array([np.inf]), cost)
    for block in blocks:
        first_new, count = model.width, len(block.column_lower)
        kinds = "".join(np.where(block.is_integer, "I", "C"))
        model = model.with_columns(
            ["reply"] * count, block.column_lower, block.column_upper, np.zeros(count), kinds
        )
        place = np.concatenate([np.arange(width), [-1, first.model.width], first_new + np.arange(count)])
        matrix = to_sparse(block.matrix.copy())
        constants = block.matrix[:, [width]].toarray()[:, 0]
        matrix = matrix.keep(matrix.columns != width)
        names = [labels[side] if side < stage.height else "cost" for side in block.side.tolist()]
        model = model.with_rows(
            names, matrix._replace(columns=place[matrix.columns]), block.lower - constants, -constants
        )
    return first.extended(model)


def with_integers_near(problem: Problem, point: Floats, is_fixed: bool = False) -> Problem:
    """They may only round the point; or are fixed there, as are semi-continuous ones. For a private solver."""
    model, x = problem.model, point[: problem.model.width]
    is_held = ~model.of_kind("C") if is_fixed else model.of_kind("BI")
    low, high = (x, x) if is_fixed else (np.floor(x + 1e-6), np.ceil(x - 1e-6))
    lower, upper = np.where(is_held, low, model.lower), np.where(is_held, high, model.upper)
    kinds = "C" * model.width if is_fixed else model.kinds
    return replace(problem, model=replace(model, lower=lower, upper=upper, kinds=kinds))


def far_out(problem: Problem, stage: Stage) -> Problem:
    """The directions in which its linear part has no end, as far as moves the stage's rows by about 1."""
    rows = problem.rows
    weights = np.where(rows.term_column == rows.width, 0.0, rows.term_weight)
    model = problem.model
    weight, largest = np.ones(model.width), abs(stage.plan).max(axis=0).toarray()[:-1]
    weight[: len(largest)] = np.where(largest > 0, largest, 1.0)
    lower, upper = (np.where(np.isinf(bound), np.sign(bound) / weight, 0.0) for bound in model.domain)
    cone = replace(
        model,
        lower=lower,
        upper=upper,
        row_lower=np.where(np.isinf(model.row_lower), -np.inf, 0.0),
        row_upper=np.where(np.isinf(model.row_upper), np.inf, 0.0),
        kinds="C" * model.width,
        offset=0.0,
        extras=(),
        range_columns=(),
    )
    return Problem(cone, replace(rows, rhs=np.zeros(len(rows)), term_weight=weights))
