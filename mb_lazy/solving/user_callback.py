"""The user's callback in solves that are otherwise done on copies."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from ..core.errors import warn
from ..search.job import Job
from ..search.options import Options
from ..search.problem import Problem
from ..separation.scenarios import NO_SCENARIOS, Scenarios
from ..solvers.interface import Control, Host, UserCallback
from ..solvers.log import SILENT


def warn_if_callback_is_missing(host: Host, callback: UserCallback | None) -> None:
    if callback is None and host.expects_callback():
        warn(
            "LazyConstraints is on, but no callback was given, so the model is solved without your lazy "
            "constraints. Pass callback=, or turn LazyConstraints off if there are none."
        )


@contextmanager
def job_with_callback(
    host: Host, problem: Problem, options: Options, callback: UserCallback, reused: Scenarios = NO_SCENARIOS
) -> Iterator[Job]:
    """In the user's own model, since Gurobi refuses its variables in a copy. It is left without a solution."""
    workspace = host.workspace(problem.model)
    workspace.log = SILENT
    try:
        yield Job(
            problem, workspace, partial(host.scratch, problem.model), options, Control(callback), reused
        )
    finally:
        workspace.finish(None, keep_status=False)
        host.restore()
