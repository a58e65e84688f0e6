"""A search in other units, for a model whose own are too large or too small for a solver's tolerances."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ...core.errors import warn
from ...separation.separator import Excess
from ...solvers.interface import Workspace
from ...uncertainty.rows import OBJECTIVE
from ..job import Job
from .answer import Answer


def warn_of_odd_units(obstacle: str) -> None:
    warn(
        "This model has numbers too large or too small for the solver's tolerances, and cannot be rescaled "
        f"because of {obstacle}. Any solution is still checked, but the solver may miss a better one, or "
        "wrongly report that there is none. Choose units in which variables, rows and costs lie near 1 to 1e6."
    )


def rescaled(job: Job) -> Job:
    """The job itself, unless its model needs other units and can take them."""
    if (units := job.problem.units) is None:
        return job
    if obstacle := "your callback" if job.control.user_callback else job.workspace.obstacle_to_rescaling():
        warn_of_odd_units(obstacle)
        return job
    if job.problem.model.extras and units.has_odd_columns:
        warn_of_odd_units(job.problem.model.extras[0])
    units = units.possible_for(job.problem.model)
    problem = job.problem.in_units(units)

    @contextmanager
    def scratch() -> Iterator[Workspace]:
        with job.scratch() as workspace:
            workspace.rescale(problem.model, units)
            yield workspace

    job.workspace.log.write("The model is solved in other units. The solver's own log shows those.")
    job.workspace.rescale(problem.model, units)
    return replace(job, problem=problem, scratch=scratch, units=units)


def in_own_units(job: Job, scaled: Job, answer: Answer) -> Answer:
    """The answer to `scaled` as one to `job`. The workspace goes back to the user's units too."""
    if (units := scaled.units) is None:
        return answer
    job.separator.seconds += scaled.separator.seconds
    bound, verdict = None if answer.bound is None else answer.bound * units.objective, answer.verdict
    x = None if verdict is None else verdict.point[:-1] * units.columns
    x = job.workspace.scale_back(x, answer.status)
    if verdict is None or x is None:
        return replace(answer, bound=bound)
    amount, size, least = (values * scaled.side_units for values in verdict.excess)
    verdict = replace(
        verdict,
        point=np.append(x, 1.0),
        excess=Excess(amount, size, least),
        objective=verdict.objective * units.objective,
        max_violation=float(amount[job.problem.rows.origin != OBJECTIVE].max(initial=0.0)),
    )
    return replace(answer, verdict=verdict, bound=bound, agrees_with_solver=True)
