"""The cuts that bind in a MIP's LP relaxation.

As ordinary rows they give the solver more to presolve, and to derive its own cuts from, than lazy ones do.
"""

from dataclasses import replace

from ..search.job import Job, job_on_copy
from ..search.loop import Search
from ..search.master import Master
from ..search.problem import Problem
from ..separation.scenarios import NO_SCENARIOS, Scenarios
from ..solvers.interface import SizeLimitError
from .papers_cuts import PapersCuts

_ROOT_ROUNDS, _ROOT_SHARE = 30, 0.1  # the share is of the time limit


def find_root_cuts(job: Job) -> Scenarios:
    model = job.problem.model
    if model.extras:
        return NO_SCENARIOS
    relaxed = replace(model, kinds="C" * model.width, lower=model.domain[0], upper=model.domain[1])
    options = replace(job.options, time_limit=_ROOT_SHARE * job.seconds_left)
    with job_on_copy(Problem(relaxed, job.problem.rows), job.scratch, options, job.control) as root:
        root.workspace.relax(relaxed)
        strategy = PapersCuts(root)
        try:
            search = Search(root, strategy, Master(root, strategy.plan()))
            return search.useful_cuts(search.run(_ROOT_ROUNDS))
        except SizeLimitError:
            return NO_SCENARIOS
