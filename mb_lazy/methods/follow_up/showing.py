"""Making the user's model show a plan that was found, and verified, elsewhere."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...core.errors import LicenceError, warn
from ...core.linear import LinearModel
from ...core.options import Options
from ...statements.problem import Problem
from ..job import OpenJob
from ..optimize import solve

_MET = 1e-9  # a row or bound that the plan misses by more is switched off, lest the solver refuse it


def show(own: LinearModel, x: Floats, objective: float, open_job: OpenJob) -> Floats | None:
    """By a solve with every variable held at `x`, and a constant for the worst case. Returns the values shown."""
    x, columns = x[: own.width], np.flatnonzero(own.visible)
    outside = np.maximum(own.domain[0] - x, x - own.domain[1]) * own.visible
    certain = Problem.certain(own)
    is_freed = certain.breaks_bounds(x, outside)
    x = np.where(is_freed, x, np.clip(x, *own.domain))
    activity = own.matrix.times(x)
    model = replace(
        own.without_limits(np.maximum(activity - own.row_upper, own.row_lower - activity) > _MET),
        lower=np.where(is_freed, -np.inf, own.lower),
        upper=np.where(is_freed, np.inf, own.upper),
        freed=tuple(np.flatnonzero(is_freed).tolist()),
    )
    held = np.where(own.of_kind("BIN"), x.round(), x)[columns]
    pins, lower, upper = model.pins(columns, held, certain.units)
    model, constant = (
        model.with_rows(["pin"] * pins.height, pins, lower, upper),
        objective - own.cost @ x - own.offset,
    )
    for _ in range(2):  # a part of the objective that is not linear shows only in the first solve
        lifted = model.with_columns(["worst case"], np.ones(1), np.ones(1), np.array([constant]))
        with suppress(LicenceError), open_job(Problem.certain(lifted), Options(time_limit=np.inf)) as job:
            if (verdict := solve(job).answer.verdict) is None:
                break
            if not own.extras or np.isclose(verdict.objective, objective, rtol=1e-9, atol=1e-9):
                return verdict.point[: own.width]
            constant += objective - verdict.objective
    warn("The solver could not be led back to the plan, so the model shows none. Read it from the result.")
    return None
