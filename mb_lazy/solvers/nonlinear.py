"""What a `LinearModel` leaves out of a model. Uncertain data must stay clear of it."""

from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Bools
from ..core.linear import LinearModel
from .interface import Host
from .which import solver_of


class Nonlinear(NamedTuple):
    text: str  # equal for equal parts
    columns: Bools  # the variables in it


def nonlinear_part(model: Any, linear: LinearModel, host: Host) -> Nonlinear:
    columns = np.zeros(linear.width, dtype=bool)
    if not linear.extras:
        columns[list(linear.multiplied_in)] = True
        return Nonlinear("", columns)
    if solver_of(model) == "gurobi":
        from .gurobi.copies import nonlinear_text

        text, variables = nonlinear_text(model)
        columns[
            host.locate("variable", [k for v in variables for k in host.keys("variable", v) or ()], linear)
        ] = True
        return Nonlinear(text, columns)
    hessian = model.getModel().hessian_
    first = np.repeat(np.arange(hessian.dim_), np.diff(hessian.start_))
    terms = [term for term in zip(first.tolist(), hessian.index_, hessian.value_, strict=True) if term[2]]
    columns[[j for term in terms for j in term[:2]]] = True
    return Nonlinear("\n".join(f"{v!r} {linear.names[i]} * {linear.names[j]}" for i, j, v in terms), columns)


def nonlinear_constraint_names(model: Any, linear: LinearModel) -> list[str]:
    if not linear.extras or solver_of(model) != "gurobi":
        return []
    return [row.GenConstrName for row in model.getGenConstrs()] + [row.QCName for row in model.getQConstrs()]
