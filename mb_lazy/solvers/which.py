"""Which solver made a model, and whether Gurobi is there to make one."""

import sys
from typing import Any

from ..core.errors import LicenceError

_MODELS = {"gurobi": ("gurobipy", "Model"), "highs": ("highspy", "Highs")}


def solver_of(thing: Any) -> str | None:
    """None if it is no model. A solver that was never imported cannot have made it."""
    for solver, (module, kind) in _MODELS.items():
        if isinstance(thing, getattr(sys.modules.get(module), kind, ())):
            return solver
    return None


def require_gurobi() -> None:
    """Its absence counts as a missing licence, so that `solver="auto"` turns to HiGHS."""
    try:
        import gurobipy  # noqa: F401
    except ImportError as error:
        raise LicenceError(
            f"Gurobi needs gurobipy, which cannot be imported ({error}). Install it with: pip install gurobipy, "
            "or use HiGHS (solver='highs', --solver highs)."
        ) from error
