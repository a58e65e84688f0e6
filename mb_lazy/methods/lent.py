"""A lazy callback for a solve that the user, or a modelling tool, starts."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..core.errors import InputError, SolverError, UnsupportedError
from ..core.results import Result, Status
from ..separation.scenarios import Scenarios
from ..solvers.interface import Control, HasLazyCallback, Scratch, SizeLimitError, UserCallback, Workspace
from .lazy import Stalled
from .problem import Options, Problem
from .search import Search
from .solve import Solved, finish, settle_unbounded
from .trace import Trace


class Callback:
    """Pass this to `model.optimize`. After the `with` block, `result` holds the verified answer."""

    def __init__(self, function: UserCallback) -> None:
        self._function: UserCallback | None = function
        self._was_called = False
        self.result: Result | None = None

    def __call__(self, model: Any, where: int) -> None:
        if self._function is None:
            model.terminate()  # an exception alone would be dropped, and the solve would end "optimal"
            raise InputError("This callback's with block has ended. Open a new one for each solve.")
        self._was_called = True
        self._function(model, where)


@contextmanager
def lend_callback(
    problem: Problem,
    workspace: Workspace,
    scratch: Scratch,
    options: Options,
    reused: Scenarios,
    control: Control,
    is_unchanged: Callable[[], bool],
    keep: Callable[[Solved], None],
) -> Iterator[Callback]:
    if not isinstance(workspace, HasLazyCallback) or not problem.model.is_discrete:
        raise UnsupportedError(
            "callback() needs a MIP on Gurobi: no lazy callback fires for an LP, and HiGHS has none. "
            "Call robust.optimize() instead."
        )
    trace, callback = Trace(), None
    try:
        # We get no second try if helpers outgrow the licence, so stay inside it whenever the model does.
        room = SizeLimitError.rows - problem.model.height
        search = Search(problem, workspace, options, control, trace, reused, room if room >= 0 else None)
        if search.master.lazy.any() and search.master.free_rows > 0:
            search.bounding.cut_off_rays(search.seconds_left, control)
        callback = Callback(workspace.callback(control, search.lazy_cuts()))
        entered, separating = trace.elapsed, search.separator.seconds
        yield callback
        trace.solver_seconds = trace.elapsed - entered - (search.separator.seconds - separating)
        try:
            control.raise_error()
        except Stalled:
            raise SolverError(
                "Gurobi kept ignoring a cut. Call robust.optimize(), which can recover."
            ) from None
        if not callback._was_called:
            raise InputError("The callback never ran. Inside the with block, call model.optimize(cb).")
        if not is_unchanged():
            raise InputError("The model was edited inside the with block. Make all edits before entering it.")
        outcome = workspace.outcome()
        answer = search.conclude(outcome)
        if answer is None and outcome.status == Status.unbounded:
            answer = search.run()
            answer = answer if answer.verdict is None else None
        if answer is None or (outcome.x is not None and not (answer.verdict and answer.agrees_with_solver)):
            raise SolverError(
                "The solver's answer did not pass the robustness check, and was discarded. Pass the "
                "callback to every solve in the block, or call robust.optimize(), which can recover."
            )
        answer = settle_unbounded(problem, scratch, options, search, answer, control)
    except BaseException:
        workspace.finish(None, keep_status=False)
        raise
    finally:
        if callback is not None:
            callback._function = None
    solved = finish(problem, workspace, search, answer, trace)
    callback.result = solved.result
    keep(solved)
