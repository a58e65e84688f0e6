"""The little that passes between a private model and the user's: a start in, and the answer out."""

import highspy
import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.linear import LinearModel
from ..interface import Shown
from .build import option, options_set, require_ok, silent_highs

_PLAIN = {"output_flag": False, "presolve": "off", "ranging": "off"}
_UNSCALED = {"user_objective_scale": 0, "user_bound_scale": 0}


def given_start(user: highspy.Highs) -> Floats | None:
    holder = user
    if path := option(user, "read_solution_file"):
        holder = silent_highs()
        require_ok(holder.passModel(user.getLp()), "copying the model")
        if holder.readSolution(path, 0) == highspy.HighsStatus.kError:
            raise InputError(f"HiGHS cannot read {path}. Correct or clear the option read_solution_file.")
    solution = holder.getSolution()
    return np.array(solution.col_value) if solution.value_valid else None


def show(user: highspy.Highs, linear: LinearModel, shown: Shown | None, reduced_costs: Floats | None) -> None:
    solution, width = highspy.HighsSolution(), linear.own_width
    solution.col_value = np.full(width, np.nan) if shown is None else shown.x[:width]
    with options_set(user, **_PLAIN, **_UNSCALED):
        user.clearSolver()
        if shown is None:
            user.setSolution(solution)  # clearSolver leaves the old values readable
            user.clearSolver()
            return
        if reduced_costs is not None and shown.prices and (prices := shown.prices()) is not None:
            # setSolution would work out reduced costs of its own. postsolve only turns the signs.
            solution.row_dual = linear.sense * prices[: linear.own_height]
            solution.col_dual = linear.sense * reduced_costs[:width]
            solution.value_valid = solution.dual_valid = True
            require_ok(user.presolve(), "preparing for the duals")
            require_ok(user.postsolve(solution), "taking the duals")
        elif width:
            require_ok(user.setSolution(solution), "taking the solution")
        _set_objective_value(user, shown.objective)
        _write_files(user)


def _set_objective_value(user: highspy.Highs, value: float) -> None:
    """There is no setter, but the value follows the offset, and a huge offset absorbs the old value."""
    offset = user.getObjectiveOffset()[1]
    for step in (1e300, offset - value, offset):
        user.changeObjectiveOffset(step)


def _write_files(user: highspy.Highs) -> None:
    """As `run()` would."""
    if path := option(user, "write_model_file"):
        require_ok(user.writeModel(path), f"writing {path}")
    if path := option(user, "solution_file"):
        require_ok(user.writeSolution(path, option(user, "write_solution_style")), f"writing {path}")
