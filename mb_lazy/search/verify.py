"""The judgement of a point: which rows to cut, and whether it may be offered as a solution."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Bools, Floats
from ..separation.separator import ACCEPTED_EXCESS, Excess, Separator
from ..uncertainty.rows import OBJECTIVE
from .problem import Problem

_ROUNDING_NOISE = 1e-13


@dataclass(frozen=True, eq=False)
class Verdict:
    point: Floats
    excess: Excess
    objective: float  # in the worst case
    is_robust: bool
    max_violation: float


def judge(problem: Problem, separator: Separator, x: Floats, solver_objective: float) -> Verdict:
    point, objective = np.append(x, 1.0), solver_objective
    excess = separator.excess(point)
    failed, amounts = excess.failed, excess.amount
    if problem.rows.objective_row is not None:
        # The solver's allowance for the objective's deviation may be too small or too large.
        parts = np.flatnonzero(problem.rows.origin == OBJECTIVE)
        objective += problem.model.sense * separator.excess(point, parts, screen=False).amount[parts].sum()
        failed[parts], amounts = False, np.delete(amounts, parts)
    is_robust = not failed.any() and not problem.certain_excess(point).failed.any()
    return Verdict(point, excess, float(objective), is_robust, float(amounts.max(initial=0.0)))


def needs_cut(problem: Problem, excess: Excess, solver_tolerance: float) -> Bools:
    threshold = np.maximum(solver_tolerance * problem.rows.unit, _ROUNDING_NOISE * excess.size)
    return excess.amount > np.minimum(threshold, excess.tolerance)


def is_loose(problem: Problem, excess: Excess) -> Bools:
    """The final check, but relative for tiny rows too, which would pass it whatever the point."""
    return ~(excess.amount <= ACCEPTED_EXCESS * np.maximum(problem.rows.unit, excess.size))
