"""Which solver made a model."""

import sys
from typing import Any

_MODELS = {"gurobi": ("gurobipy", "Model"), "highs": ("highspy", "Highs")}


def solver_of(thing: Any) -> str | None:
    """None if it is no model. A solver that was never imported cannot have made it."""
    for solver, (module, kind) in _MODELS.items():
        if module in sys.modules and isinstance(thing, getattr(sys.modules[module], kind)):
            return solver
    return None
