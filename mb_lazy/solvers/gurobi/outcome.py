"""What a run of Gurobi found."""

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from ...core.arrays import Floats
from ...core.linear import INFINITE
from ...core.results import Status
from ..interface import Outcome, finite
from .build import reworded_errors
from .parameters import parameters_kept

STATUSES = {
    "OPTIMAL": Status.optimal,
    "INFEASIBLE": Status.infeasible,
    "INF_OR_UNBD": Status.unbounded,
    "UNBOUNDED": Status.unbounded,
    "CUTOFF": Status.cutoff,
    "ITERATION_LIMIT": Status.iteration_limit,
    "NODE_LIMIT": Status.node_limit,
    "TIME_LIMIT": Status.time_limit,
    "SOLUTION_LIMIT": Status.solution_limit,
    "INTERRUPTED": Status.interrupted,
    "USER_OBJ_LIMIT": Status.objective_limit,
    "WORK_LIMIT": Status.work_limit,
    "MEM_LIMIT": Status.memory_limit,
}
FAILURES = {
    "LOADED": "it holds no result",
    "INPROGRESS": "it is still solving",
    "NUMERIC": "it met numerical trouble; rescale the model",
    "SUBOPTIMAL": "it could not meet its tolerances; rescale the model",
    "LOCALLY_OPTIMAL": "it proved only a local optimum; set OptimalityTarget=0",
    "LOCALLY_INFEASIBLE": "it found no solution nearby; set OptimalityTarget=0",
}
_HAS_POOL_N = hasattr(GRB.Attr, "PoolNX")  # since Gurobi 13
_NAMES = {getattr(GRB.Status, name): name for name in dir(GRB.Status) if name.isupper()}


def has_branched(model: gp.Model) -> bool:
    """Also true of a nonconvex continuous model, whose IsMIP is 0."""
    return hasattr(model, "MIPGap")


def read_outcome(model: gp.Model, columns: list[gp.Var], is_discrete: bool) -> Outcome:
    name = _NAMES.get(model.Status, str(model.Status))
    if (status := STATUSES.get(name)) is None:
        return Outcome.failure(f"Gurobi ended with status {name}: {FAILURES.get(name, 'its log says why')}")
    # A stopped simplex or barrier run shows a point that need not satisfy even the certain rows.
    is_proven = status == Status.optimal or is_discrete or has_branched(model)
    if not is_proven or status == Status.unbounded:
        return Outcome(status)
    bound = finite(getattr(model, "ObjBound", None))  # there is none for several objectives
    if not model.SolCount:
        return Outcome(status, bound=bound)
    x = np.array(model.getAttr("X", columns), dtype=float)
    if not _is_finite(x):  # with lazy constraints, Gurobi 13 calls a point at infinity optimal
        if status == Status.optimal and abs(model.ObjVal) < INFINITE:
            return Outcome.failure("Gurobi returned a point at infinity; give the variables finite bounds")
        return Outcome(Status.unbounded if status == Status.optimal else status)
    if bound is None and not (model.IsMIP or model.IsMultiObj or has_branched(model)):
        bound = model.ObjVal
    return Outcome(status, x, model.ObjVal, bound)


def read_pool(model: gp.Model, columns: list[gp.Var]) -> list[tuple[Floats, float]]:
    """All solutions but the best."""
    if model.SolCount < 2:
        return []
    values, objective = ("PoolNX", "PoolNObjVal") if _HAS_POOL_N else ("Xn", "PoolObjVal")
    found = []
    with parameters_kept(model, "SolutionNumber"):
        for number in range(1, model.SolCount):
            model.Params.SolutionNumber = number
            found.append((np.array(model.getAttr(values, columns)), model.getAttr(objective)))
    return [(x, value) for x, value in found if _is_finite(x)]


def write_result(model: gp.Model, path: str) -> None:
    """As Gurobi does for ResultFile, which it skips if there is nothing of that kind to write."""
    with reworded_errors():
        if ".ilp" in path.lower()[-8:]:
            if model.Status != GRB.INFEASIBLE:
                return
            model.computeIIS()
        try:
            model.write(path)
        except gp.GurobiError as error:
            if error.errno != GRB.Error.DATA_NOT_AVAILABLE:
                raise


def _is_finite(x: Floats) -> bool:
    return bool((np.abs(x) < INFINITE).all())
