"""Solving a Gurobi model on HiGHS, for work that outgrows the licence."""

from typing import Any

from ..core.errors import UnsupportedError, require_choice
from ..core.linear import LinearModel
from ..core.options import SOLVERS
from . import host_for
from .interface import Host
from .which import solver_of

# Those that say when to stop, and mean the same on both solvers.
_OPTIONS = {
    "TimeLimit": "time_limit",
    "MIPGap": "mip_rel_gap",
    "MIPGapAbs": "mip_abs_gap",
    "NodeLimit": "mip_max_nodes",
    "SolutionLimit": "mip_max_improving_sols",
    "Seed": "random_seed",
}
_LARGEST_COUNT = 2_000_000_000


def stand_in(model: Any, linear: LinearModel, solver: str | None) -> Host | None:
    """An empty HiGHS model with the user's limits, whose copies can solve `linear`. None if none is needed."""
    if solver is None:
        return None
    require_choice("solver", solver, SOLVERS)
    if solver == solver_of(model):
        return None
    if solver == "gurobi":
        raise UnsupportedError(
            "A HiGHS model is solved on HiGHS. Drop solver=, or build the model with gurobipy."
        )
    if linear.extras or model.NumScenarios:
        raise UnsupportedError(
            f"solver='highs' takes linear models, and this one has {(*linear.extras, 'several scenarios')[0]}. "
            "Drop solver=."
        )
    from .highs.build import silent_highs

    highs = silent_highs()
    for parameter, option in _OPTIONS.items():
        value, kind = getattr(model.Params, parameter), type(highs.getOptionValue(option)[1])
        if kind is float or value < _LARGEST_COUNT:
            highs.setOptionValue(option, kind(value))
    return host_for(highs)
