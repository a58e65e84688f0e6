"""Models of 100,000 coefficients in Pyomo, PuLP and linopy: our conversion beside the tool's own hand-over to HiGHS.

Ours counts reading the model, passing it to HiGHS, and loading values and duals back. Theirs counts only the way in.
`attach`, `protect` and `optimize` together read the model twice, since it may be edited in between.
"""

import gc
import sys
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import linopy
import numpy as np
import pulp
import pyomo.environ as pyo
import scipy.optimize
import scipy.sparse
import xarray as xr
from pyomo.contrib.solver.solvers.highs import Highs

import mb_lazy as mb
from mb_lazy.frameworks import host_for
from mb_lazy.solvers.highs.build import pass_model, silent_highs
from mb_lazy.statements.problem import Problem

from .harness import Row, options, progress, report, side_by_side, timed

SHAPES = {"long rows": (100, 1000, 1000), "square": (5000, 5000, 20), "short rows": (25_000, 25_000, 4)}


class Packing(NamedTuple):
    """Maximise `gain @ x` in [0, 1], where row i is `weights[i] @ x[columns[i]] <= 1`."""

    gain: np.ndarray
    columns: np.ndarray
    weights: np.ndarray

    @classmethod
    def of(cls, height: int, width: int, length: int, seed: int) -> "Packing":
        random = np.random.default_rng(seed)
        columns = (np.arange(height)[:, None] + np.arange(length)) % width
        return cls(random.uniform(1, 2, width), columns, random.uniform(0.1, 1, columns.shape))

    def rows(self) -> list[list[tuple[int, float]]]:
        pairs = zip(self.columns.tolist(), self.weights.tolist(), strict=True)
        return [list(zip(columns, weights, strict=True)) for columns, weights in pairs]

    def optimum(self) -> float:
        height, length = self.columns.shape
        arrays = self.weights.ravel(), self.columns.ravel(), np.arange(height + 1) * length
        matrix = scipy.sparse.csr_array(arrays, (height, len(self.gain)))
        return -scipy.optimize.linprog(-self.gain, matrix, np.ones(height), bounds=(0, 1)).fun


def in_pyomo(data: Packing) -> Any:
    m, rows = pyo.ConcreteModel(), data.rows()
    m.x = pyo.Var(range(len(data.gain)), bounds=(0, 1))
    m.cap = pyo.Constraint(range(len(rows)), rule=lambda m, i: sum(a * m.x[j] for j, a in rows[i]) <= 1)
    m.gain = pyo.Objective(expr=sum(c * m.x[j] for j, c in enumerate(data.gain.tolist())), sense=pyo.maximize)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def in_pulp(data: Packing) -> Any:
    problem = pulp.LpProblem("packing", pulp.LpMaximize)
    x = [problem.add_variable(f"x_{j}", 0, 1) for j in range(len(data.gain))]
    problem += pulp.lpDot(data.gain.tolist(), x)
    for i, row in enumerate(data.rows()):
        problem += pulp.lpSum(a * x[j] for j, a in row) <= 1, f"cap_{i}"
    return problem


def in_linopy(data: Packing) -> Any:
    model, gain = linopy.Model(), xr.DataArray(data.gain, {"j": np.arange(len(data.gain))})
    x = model.add_variables(0, 1, gain.coords, name="x")
    terms = {"coeffs": (("i", "_term"), data.weights), "vars": (("i", "_term"), data.columns)}
    rows = linopy.LinearExpression(xr.Dataset(terms, {"i": np.arange(len(data.columns))}), model)
    model.add_constraints(rows <= 1, name="cap")
    model.add_objective((gain * x).sum(), sense="max")
    return model


def by_pulp(problem: Any) -> None:
    solver = pulp.HiGHS(msg=False)
    solver.createAndConfigureSolver(problem)
    solver.buildSolverModel(problem)


TOOLS: dict[str, tuple[Callable[[Packing], Any], Callable[[Any], object]]] = {
    "Pyomo": (in_pyomo, lambda m: Highs().set_instance(m)),
    "PuLP": (in_pulp, by_pulp),
    "linopy": (in_linopy, lambda model: model.to_highspy()),
    # Like ours, this one names each row and variable by its coordinates.
    "linopy, with names": (in_linopy, lambda model: model.to_highspy(True, set_names=True)),
}


def by_mb_lazy(model: Any, result: mb.Result, readings: int) -> None:
    host: Any = host_for(model)
    for _ in range(readings):
        linear = host.read()
    pass_model(silent_highs(), linear)
    host.show(Problem.certain(linear), result, np.zeros(linear.height))


def collected(work: Callable[[], object]) -> tuple[float, object]:
    """Or one run would pay for the garbage of the one before."""
    gc.collect()
    return timed(work)


def measure(tool: str, shape: str, seed: int) -> Row:
    data, (build, hand_over) = Packing.of(*SHAPES[shape], seed), TOOLS[tool]
    with mb.attach(model := build(data)) as robust:
        result = robust.optimize(solver="highs")
    if not np.isclose(result.objective or 0.0, data.optimum()):
        sys.exit(f"{tool}, {shape}: the answer differs from scipy's.")
    runs = {
        "own": partial(hand_over, model),
        "once": partial(by_mb_lazy, model, result, 1),
        "twice": partial(by_mb_lazy, model, result, 2),
    }
    found = side_by_side({name: partial(collected, run) for name, run in runs.items()}, 11, 6.0)
    own, once, twice = (found[name][0] for name in runs)
    return {
        "tool": tool,
        "shape": shape,
        "own_seconds": own,
        "mb_lazy_seconds": once,
        "ratio": once / own,
        "ratio_reading_twice": twice / own,
    }


def main() -> None:
    args = options(__doc__)
    warnings.simplefilter("ignore", DeprecationWarning)
    cases = [(tool, shape) for tool in TOOLS for shape in (["square"] if args.quick else SHAPES)]
    report([measure(tool, shape, args.seed) for tool, shape in progress(cases)], args.out, "hand_over")


if __name__ == "__main__":
    main()
