"""Cuts for a relaxation that is unbounded, and so offers no point to separate."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Sparse
from ...core.results import Status
from ...separation.scenarios import NO_SCENARIOS, RowScenarios
from ...solvers import private_lp
from ...uncertainty.row_structure import point_bounds
from ..job import Job

_MOST_ROUNDS = 2000
_NEGLIGIBLE = 1e-9


class RaySearch(NamedTuple):
    cuts: RowScenarios
    found_robust_ray: bool


def cut_off_rays(job: Job) -> RaySearch:
    """Separate the improving directions of the linear part until none is left, or one is robust.

    The directions come from an LP over the recession cone. That works for MIPs too, for which no solver
    reports a ray.
    """
    problem, separator = job.problem, job.separator
    model, rows = problem.model, problem.rows
    lower, upper = (
        np.where(np.isinf(bound), np.sign(bound), 0.0)[:-1] for bound in point_bounds(model, rows)
    )
    cost = problem.cost
    if not (((cost < 0) & (upper > 0)) | ((cost > 0) & (lower < 0))).any():
        return RaySearch(NO_SCENARIOS, False)
    cone = replace(
        model,
        lower=lower,
        upper=upper,
        cost=cost / np.abs(cost).max(),
        row_lower=np.where(np.isinf(model.row_lower), -np.inf, 0.0),
        row_upper=np.where(np.isinf(model.row_upper), np.inf, 0.0),
        kinds="C" * rows.width,
        offset=0.0,
        maximize=False,
        extras=(),
        range_columns=(),
    )
    workspace = private_lp(cone)
    workspace.load(problem.protected, rows.width)
    found = [separator.scenarios(problem.leaning, separator.everything)]
    known = set(found[0].keys())
    for _ in range(_MOST_ROUNDS):
        matrix: Sparse = separator.cuts(found[-1]).matrix
        workspace.add_rows(matrix, np.zeros(matrix.height))
        with job.control.without_user_callback():
            outcome = workspace.solve(job.seconds_left, job.control, None)
        if job.control.interrupted or outcome.status != Status.optimal or outcome.x is None:
            break
        if cone.cost @ outcome.x > -_NEGLIGIBLE:
            break
        ray = np.append(outcome.x, 0.0)
        excess = separator.excess(ray)
        violated = np.flatnonzero(excess.amount > _NEGLIGIBLE * excess.size)
        scenarios = separator.scenarios(ray, violated, problem.leaning)
        keys = scenarios.keys()
        if not (new := [k for k, key in enumerate(keys) if key not in known]):
            return RaySearch(RowScenarios.stack(found), True)
        known.update(keys)
        found.append(scenarios.take(np.array(new)))
    return RaySearch(RowScenarios.stack(found), False)
