"""Random models, written by each modelling tool and read back, have the optimum of the model built directly."""

import json
import subprocess
import sys
from importlib.util import find_spec
from math import inf

import numpy as np
import pytest

from mb_lazy.solvers.opening import open_model

from ...conftest import batches
from . import writers

BATCH = 8
NAMES = ["x", "A", "B", "A-B", "2x4", "x4", "flow[a,1]", "e1", "cost(3)", "y.z", "New_York", "RHS", "q#2"]
# Each tool's package, and what it can write besides linear rows and continuous, integer and binary columns.
TOOLS = {
    "gurobipy": ("gurobipy", {"constant", "semi", "squares"}),
    "highspy": ("highspy", {"constant", "semi", "squares"}),
    "pulp": ("pulp", set()),
    "pyomo": ("pyomo", {"constant", "squares"}),
    "or_tools": ("ortools", {"constant"}),
}


def random_model(seed, features):
    """Feasible at `point`, and bounded by a last row for each column without two bounds."""
    rng = np.random.default_rng(seed)
    width, maximize = int(rng.integers(2, 8)), bool(rng.integers(2))
    has_squares = "squares" in features and rng.random() < 0.2
    kinds = "C" if has_squares else "CCIB" + "SN" * ("semi" in features)
    columns, point = [], []
    for name in rng.choice(NAMES, width, replace=False).tolist():
        kind = str(rng.choice(list(kinds)))
        sides = [(0, inf), (-inf, inf), (-inf, -1), (-inf, 4), (-3, inf), (-5, -2), (2, 2), (0, 7), (0, 0)]
        lower, upper = {"B": (0, 1), "S": (2, 6), "N": (2, 6)}.get(kind, sides[rng.integers(len(sides))])
        columns.append((name, kind, lower, upper))
        point.append(float(np.clip(rng.integers(-3, 4), lower, upper)))
    cost, *matrix = rng.choice([0, 0, 1, -1, 2.5, -0.125, 30], (rng.integers(2, 7), width)).tolist()
    gaps = [(0, 0), (-inf, 1.5), (-2.25, inf), (-1, 3.5)]
    rows = [(row, *(np.dot(row, point) + gaps[rng.integers(4)]).tolist()) for row in matrix]
    for j, (_, _, lower, upper) in enumerate(columns):
        if upper - lower == inf and any(row[j] for row in (cost, *matrix)):
            rows.append((np.eye(width)[j].tolist(), -9, 9))
    return {
        "columns": columns,
        "rows": rows,
        "cost": cost,
        "squares": [has_squares * (-0.5 if maximize else 0.5)] * width,
        "constant": float(rng.choice([0, 7.5, -3])) * ("constant" in features),
        "maximize": maximize,
    }


def optimum(model):
    if hasattr(model, "Params"):
        model.Params.MIPGap = 0
        model.optimize()
        return model.ObjVal
    model.setOptionValue("mip_rel_gap", 0.0)
    model.run()
    return model.getObjectiveValue()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("first", batches(80, BATCH, quick=1))
@pytest.mark.parametrize("tool", TOOLS)
def test_round_trip(tool, first, env, tmp_path):
    package, features = TOOLS[tool]
    if not find_spec(package):
        pytest.skip(f"{package} is not installed")
    jobs = [
        (random_model(seed, features), str(tmp_path / f"{seed}.{ending}"))
        for seed in range(first, first + BATCH)
        for ending in ("lp", "mps")
    ]
    if tool == "or_tools":
        subprocess.run([sys.executable, writers.__file__], input=json.dumps(jobs), text=True, check=True)
    for data, path in jobs:
        if tool != "or_tools":
            getattr(writers, f"by_{tool}")(data, path)
        with writers.in_gurobi(data, env) as direct:
            expected = optimum(direct)
        for solver in ("gurobi", "highs"):
            with open_model(path, solver) as model:
                assert optimum(model) == pytest.approx(expected, abs=1e-3), (path, solver)
