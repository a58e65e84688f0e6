"""The little that passes between a private model and the user's: a start in, and the answer out."""

import highspy
import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.linear import LinearModel
from ..interface import Shown
from .build import option, options_set, require_ok, set_options, silent_highs

_PLAIN = {
    "output_flag": False,
    "presolve": "off",
    "ranging": "off",
    "user_objective_scale": 0,
    "user_bound_scale": 0,
}
_FAILED = highspy.HighsStatus.kError


def given_start(user: highspy.Highs) -> Floats | None:
    holder = user
    if path := option(user, "read_solution_file"):
        holder = silent_highs()
        require_ok(holder.passModel(user.getLp()), "copying the model")
        if holder.readSolution(path, 0) == _FAILED:
            raise InputError(f"HiGHS cannot read {path}. Correct or clear the option read_solution_file.")
    solution = holder.getSolution()
    return np.array(solution.col_value) if solution.value_valid else None


def show(user: highspy.Highs, linear: LinearModel, shown: Shown | None, reduced_costs: Floats | None) -> None:
    solution, width = highspy.HighsSolution(), linear.own_width
    solution.col_value = np.full(width, np.nan) if shown is None else shown.x[:width]
    with options_set(user, **_PLAIN):
        user.clearSolver()
        if shown is None:
            user.setSolution(solution)  # clearSolver leaves the old values readable
            user.clearSolver()
            return
        if reduced_costs is not None and shown.prices and (prices := shown.prices()) is not None:
            solution.row_dual = linear.sense * prices[: linear.own_height]  # postsolve turns the signs back
            solution.col_dual = linear.sense * reduced_costs[:width]
            solution.value_valid = solution.dual_valid = True
        _put(user, solution, shown.objective)
        # As `run()` would.
        if path := option(user, "write_model_file"):
            require_ok(user.writeModel(path), f"writing {path}")
        if path := option(user, "solution_file"):
            _put(holder := _relaxed(user, linear), solution, shown.objective)
            require_ok(holder.writeSolution(path, option(user, "write_solution_style")), f"writing {path}")


def _put(highs: highspy.Highs, solution: highspy.HighsSolution, objective: float) -> None:
    # postsolve keeps the duals and fills in getInfo(), but refuses quadratic and semi-continuous models.
    if highs.getNumCol() and _FAILED in (highs.presolve(), highs.postsolve(solution)):
        require_ok(highs.setSolution(solution), "taking the solution")
    # The objective value has no setter. But it follows the offset, and a huge one absorbs the old value.
    offset = highs.getObjectiveOffset()[1]
    for step in (1e300, offset - objective, offset):
        require_ok(highs.changeObjectiveOffset(step), "taking the objective value")


def _relaxed(user: highspy.Highs, linear: LinearModel) -> highspy.Highs:
    """A model with the user's names that postsolve accepts, without which no values are written."""
    lp, holder = user.getLp(), silent_highs()
    if "S" in linear.kinds or "N" in linear.kinds:
        lp.integrality_, lp.col_lower_ = [], linear.domain[0][: linear.own_width]
    set_options(holder, **_PLAIN)
    require_ok(holder.passModel(lp), "copying the model")
    return holder
