"""A rough optimum of an LP with many more rows than columns, to tell which rows are worth starting with.

A hundred steps of the primal-dual hybrid gradient method cost less than one round of simplex, and find
most of the binding rows. Nothing rests on the guess being good.
"""

import numpy as np
import scipy.sparse

from ...core.arrays import Floats, Ints, Sparse
from ...separation.scenarios import RowScenarios
from ...separation.separator import Separator
from ...statements.problem import Problem
from ...uncertainty.row_structure import point_bounds

_STEPS = 25  # in a burst, after which the primal and dual step sizes are balanced anew
_OVERSHOOT = 1.9
_STAGES = ((2, 4.0), (3, 1.2))  # bursts, and then the rows kept per column


def likely_binding(problem: Problem, separator: Separator, scenarios: RowScenarios) -> RowScenarios:
    """Given one scenario for each row, return the worst ones of the rows that seem to matter."""
    model = problem.model
    lower, upper = (bound[:-1] for bound in point_bounds(model, problem.rows))
    cost = problem.cost
    certain = np.flatnonzero(~problem.protected)
    x, y, balance = np.clip(0.0, lower, upper), np.zeros(len(scenarios.rows) + len(certain)), 0.0
    for bursts, per_column in _STAGES:
        cuts, count = separator.cuts(scenarios), len(scenarios.rows)
        ptr, columns, values = Sparse.stack([cuts.matrix, model.matrix.take(certain)])
        matrix = scipy.sparse.csr_array((values, columns, ptr), (len(y), len(x)))
        row_bounds = (
            np.append(np.full(count, -np.inf), model.row_lower[certain]),
            np.append(cuts.rhs, model.row_upper[certain]),
        )
        with np.errstate(all="ignore"):
            x, y, balance, tightness = _steps(matrix, row_bounds, (lower, upper), cost, x, y, balance, bursts)
        kept: Ints = np.sort(np.argsort(-tightness[:count])[: int(per_column * len(x))])
        x, y = np.nan_to_num(x, posinf=0, neginf=0), np.append(y[kept], y[count:])
        scenarios = separator.scenarios(np.append(x, 1.0), scenarios.rows[kept], problem.leaning)
    return scenarios


def _steps(
    matrix: "scipy.sparse.csr_array",
    row_bounds: tuple[Floats, Floats],
    bounds: tuple[Floats, Floats],
    cost: Floats,
    x: Floats,
    y: Floats,
    balance: float,
    bursts: int,
) -> tuple[Floats, Floats, float, Floats]:
    """With Pock and Chambolle's diagonal step sizes. Also returns how tight each row looks."""
    sizes, transposed = abs(matrix), matrix.T
    row_size, column_size = sizes @ np.ones(len(x)) + 1e-12, sizes.T @ np.ones(len(y)) + 1e-12
    if not balance:
        demands = np.nan_to_num(np.minimum(*np.abs(row_bounds)), posinf=0.0)
        balance = _ratio(demands**2 @ (1 / row_size), cost**2 @ (1 / np.maximum(column_size, 1e-6)), 1.0)
    for _ in range(bursts):
        primal_step, dual_step, start_x, start_y = balance / column_size, 1 / (balance * row_size), x, y
        least, most = (bound * dual_step for bound in row_bounds)
        for _ in range(_STEPS):
            next_x = np.minimum(np.maximum(x - primal_step * (cost + transposed @ y), bounds[0]), bounds[1])
            pushed = y + dual_step * (matrix @ (2 * next_x - x))
            next_y = pushed - np.minimum(np.maximum(pushed, least), most)
            x, y = x + _OVERSHOOT * (next_x - x), y + _OVERSHOOT * (next_y - y)
        x, y = next_x, next_y
        moved = _ratio(column_size @ (x - start_x) ** 2, row_size @ (y - start_y) ** 2, balance)
        balance = float(np.sqrt(balance * moved))
    return x, y, balance, pushed - most


def _ratio(primal_square: float, dual_square: float, otherwise: float) -> float:
    ratio = float(np.sqrt(primal_square / dual_square))
    return ratio if 0 < ratio < np.inf else otherwise
