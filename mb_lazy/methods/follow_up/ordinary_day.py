"""Of the affine rules that are equally good in the worst case, the one that is cheapest at the nominal data.

The worst case alone leaves a rule free to waste as much on every other day.
"""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Sparse
from ...core.options import Options
from ...core.results import Status
from ...separation.separator import Separator
from ...statements.problem import Problem
from ...uncertainty.rows import OBJECTIVE
from ..cutting_planes.verify import Verdict, judge
from ..job import OpenJob
from ..optimize import solve

_SAME = 1e-7  # of the objective


def has_a_choice(problem: Problem) -> bool:
    """Whether slopes can trade the nominal cost against the rest of the worst case."""
    rows, model = problem.rows, problem.model
    if problem.named is None or any("objective" in extra for extra in model.extras):
        return False
    is_slope = np.isin(np.arange(model.width), problem.named.rules.column)
    return bool(problem.uncertain_terms_on(is_slope)[rows.origin == OBJECTIVE].any())


def cheapest_at_nominal(
    problem: Problem, best: Verdict, open_job: OpenJob, options: Options
) -> Verdict | None:
    """None unless it finds a plan that is cheaper at the nominal data than `best`, and as good in the worst case."""
    model, start = problem.model, best.point[:-1].copy()
    worst = model.sense * (best.objective - model.offset)
    start[-1] = worst - problem.cost[:-1] @ start[:-1]
    with open_job(_with_worst_case_below(problem, worst), options) as job:
        job.workspace.start_from(start)
        solved = solve(job)
    if solved.answer.verdict is None or solved.result.status == Status.numeric:
        return None
    x = problem.point(solved.answer.verdict.point)[:-1]
    found = judge(problem, Separator(problem.rows), x, float(model.cost @ x[:-1] + model.offset))
    noise = _SAME * max(abs(worst), float(np.abs(problem.cost * start).max()))
    is_cheaper = problem.cost[:-1] @ (start - x)[:-1] > noise
    return (
        found
        if found.is_robust and is_cheaper and model.sense * (found.objective - best.objective) <= noise
        else None
    )


def with_nominal_cost_below(problem: Problem, x: Floats) -> Problem:
    """Its optima are as cheap as `x` on the ordinary day. The new row has room, so an LP keeps its duals."""
    cost = problem.cost[:-1]
    most = cost @ x[: len(cost)] + _SAME / 10 * np.abs(cost * x[: len(cost)]).max()
    return problem.extended(
        problem.model.with_rows(["nominal cost"], _row(cost), np.array([-np.inf]), np.array([most]))
    )


def _with_worst_case_below(problem: Problem, worst: float) -> Problem:
    """The objective's deviation becomes a column of the model that costs nothing, and its row an ordinary one."""
    model, rows, free = problem.model, problem.rows, np.array([np.inf])
    holds, limits = (
        -model.sense * (np.arange(rows.width) == model.width),
        np.sort([0.0, -model.sense * np.inf]),
    )
    model = model.with_columns(["deviation"], -free, free, np.zeros(1))
    model = model.with_rows(["objective"], _row(holds), limits[:1], limits[1:])
    source, origin = (
        np.where(numbers == OBJECTIVE, model.height - 1, numbers) for numbers in (rows.source, rows.origin)
    )
    model = model.with_rows(["worst case"], _row(problem.cost), -free, np.array([worst]))
    return Problem(model, replace(rows, source=source, origin=origin), problem.named)


def _row(values: Floats) -> Sparse:
    used = np.flatnonzero(values)
    return Sparse(np.array([0, len(used)]), used, values[used])
