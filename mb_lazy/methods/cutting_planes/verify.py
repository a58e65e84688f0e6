"""The judgement of a point: which rows to cut, and whether it may be offered as a solution."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Bools, Floats
from ...separation.separator import Excess, Separator
from ...statements.problem import Problem
from ...uncertainty.rows import OBJECTIVE

_ROUNDING_NOISE = 1e-13
_OPENED = 1e-5


@dataclass(frozen=True, eq=False)
class Verdict:
    point: Floats
    excess: Excess
    objective: float  # in the worst case
    is_robust: bool
    max_violation: float
    flaw: str | None = None  # why a point that meets all rows is no solution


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
    flaw = _rests_on_fractions(problem, separator, point, excess) if is_robust else None
    return Verdict(
        point, excess, float(objective), is_robust and not flaw, float(amounts.max(initial=0.0)), flaw
    )


def _rests_on_fractions(problem: Problem, separator: Separator, point: Floats, excess: Excess) -> str | None:
    """A solver takes 0.999999 for 1, which times a big M is enough to switch a row off."""
    model, origin = problem.model, problem.rows.origin
    whole = np.flatnonzero(model.of_kind("BIN")) if model.is_discrete else origin[:0]
    if (point[whole] == point[whole].round()).all():
        return None
    rounded = point.copy()
    rounded[whole] = point[whole].round()
    for rows, before, after in (
        (origin, excess, separator.excess(rounded)),
        (np.arange(model.height), problem.certain_excess(point), problem.certain_excess(rounded)),
    ):
        allowed = np.maximum(before.amount, 0) + np.maximum(_OPENED * after.unit, after.tolerance)
        if len(opened := rows[(after.amount > allowed) & (rows != OBJECTIVE)]):
            return (
                f"row {model.row_labels[opened[0]]!r} holds only while an integer variable is slightly fractional; "
                "make its big M smaller"
            )
    return None


def needs_cut(excess: Excess, solver_tolerance: float) -> Bools:
    threshold = np.maximum(solver_tolerance * excess.unit, _ROUNDING_NOISE * excess.size)
    return excess.amount > np.minimum(threshold, excess.tolerance)
