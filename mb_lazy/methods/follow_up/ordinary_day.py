"""Of the affine rules that are equally good in the worst case, the one that is cheapest at the nominal data.

The worst case alone leaves a rule free to waste as much on every other day.
"""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Sparse
from ...core.options import Options
from ...core.results import Status
from ...separation.separator import Separator
from ...solvers.interface import Control
from ...statements.problem import Problem
from ...uncertainty.rows import OBJECTIVE
from ..cutting_planes.verify import Verdict, judge
from ..job import OpenJob
from ..optimize import solve
from .optimal_face import Face

_SAME = 1e-7  # of the objective


def has_a_choice(problem: Problem) -> bool:
    """Whether slopes can trade the nominal cost against the rest of the worst case."""
    rows, model = problem.rows, problem.model
    if problem.named is None or any("objective" in extra for extra in model.extras):
        return False
    is_slope = np.isin(np.arange(model.width), problem.named.rules.column)
    return bool(problem.uncertain_terms_on(is_slope)[rows.origin == OBJECTIVE].any())


def cheapest_on_the_face(
    problem: Problem, best: Verdict, face: Face, seconds: float, control: Control
) -> Verdict | None:
    """The quick way, for an LP. It may return `best` itself; None if it fails, as when a lazy row is missing there."""
    x = face.cheapest_without(problem.model.width, seconds, control)
    found = None if x is None else _if_as_good(problem, best, x)
    return found if found is None or _is_cheaper(problem, found, best) else best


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
    found = _if_as_good(problem, best, solved.answer.verdict.point)
    return found if found is not None and _is_cheaper(problem, found, best) else None


def _noise(problem: Problem, best: Verdict) -> float:
    terms = np.append(problem.cost * best.point[:-1], best.objective - problem.model.offset)
    return _SAME * float(np.abs(terms).max())


def _if_as_good(problem: Problem, best: Verdict, values: Floats) -> Verdict | None:
    model, x = problem.model, problem.point(values)[:-1]
    found = judge(problem, Separator(problem.rows), x, float(model.cost @ x[:-1] + model.offset))
    is_as_good = found.is_robust and model.sense * (found.objective - best.objective) <= _noise(problem, best)
    return found if is_as_good else None


def _is_cheaper(problem: Problem, found: Verdict, best: Verdict) -> bool:
    return bool(problem.cost[:-1] @ (best.point - found.point)[:-2] > _noise(problem, best))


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
