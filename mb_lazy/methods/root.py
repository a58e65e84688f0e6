"""The cuts that bind in a MIP's LP relaxation.

As ordinary rows they give the solver more to presolve, and to derive its own cuts from, than lazy ones do.
"""

from dataclasses import replace

from ..separation.scenarios import NO_SCENARIOS, Scenarios
from ..solvers.interface import Control, Scratch, SizeLimitError
from .problem import Options, Problem
from .search import Search
from .trace import Trace

_ROOT_ROUNDS, _ROOT_SHARE = 30, 0.1  # the share is of the time limit


def find_root_cuts(
    problem: Problem, scratch: Scratch, options: Options, seconds: float, control: Control
) -> Scenarios:
    model = problem.model
    if model.extras:
        return NO_SCENARIOS
    relaxed = replace(model, kinds="C" * model.width, lower=model.domain[0], upper=model.domain[1])
    options = replace(options, method="cuts", time_limit=_ROOT_SHARE * seconds)
    with scratch() as workspace, control.without_user_callback():
        workspace.relax(relaxed)
        try:
            search = Search(
                Problem(relaxed, problem.rows), workspace, options, control, Trace(), NO_SCENARIOS
            )
            return search.useful_cuts(search.run(_ROOT_ROUNDS))
        except SizeLimitError:
            return NO_SCENARIOS
