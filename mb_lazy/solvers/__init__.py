"""The only modules that import a solver, behind the small interface in `interface`."""

from typing import TYPE_CHECKING, Any

from ..core.arrays import Bools, Floats
from ..core.errors import InputError, require_choice
from ..core.linear import LinearModel
from ..core.options import SOLVERS
from .interface import Host, Workspace
from .which import require_gurobi, solver_of

if TYPE_CHECKING:
    from .highs.program import Program


def host_for(model: Any) -> Host:
    if solver_of(model) == "gurobi":
        from .gurobi.host import GurobiHost

        return GurobiHost(model)
    if solver_of(model) == "highs":
        from .highs.host import HighsHost

        return HighsHost(model)
    raise InputError(
        f"model is a {type(model).__name__}. Give a gurobipy.Model or a highspy.Highs; "
        "for a model file use solve_file."
    )


def new_model(model: LinearModel, solver: str, env: Any = None) -> Any:
    """An ordinary, silent model of the given solver."""
    require_choice("solver", solver, SOLVERS)
    if solver == "gurobi":
        require_gurobi()
        from .gurobi.build import to_gurobi

        return to_gurobi(model, env)
    from .highs.build import to_highs

    return to_highs(model)


def private_program(
    matrix: Any, cost: Floats, lower: Floats, upper: Floats, is_integer: Bools | None = None, **options: Any
) -> "Program":
    """For side problems that are solved again and again."""
    from .highs.program import Program

    return Program(matrix, cost, lower, upper, is_integer, **options)


def private_lp(model: LinearModel) -> Workspace:
    """For the small side problems of a method, whatever the user's solver is."""
    from .highs.build import silent_highs
    from .highs.workspace import HighsWorkspace

    return HighsWorkspace(silent_highs(), model, None)
