"""A lazy callback for a solve that the user, or a modelling tool, starts."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..core.errors import InputError, SolverError, UnsupportedError
from ..core.results import Result, Status
from ..solvers.interface import HasLazyCallback, UserCallback
from .auto.mip import TunedMIP
from .cutting_planes.lazy_callback import Stalled
from .interrupts import catching_interrupts
from .job import Job
from .licence import search_for_one_try, search_within_licence
from .log_lines import announce
from .optimize import Solved, concluded, finish, settle_unbounded
from .paper import PapersCuts


class Callback:
    """Pass this to `model.optimize`. After the `with` block, `result` holds the verified answer."""

    def __init__(self, function: UserCallback) -> None:
        self._function: UserCallback | None = function
        self._was_called = False
        self.result: Result | None = None

    def __repr__(self) -> str:
        return f"<Callback, result={self.result!r}>"

    def __call__(self, model: Any, where: int) -> None:
        if self._function is None:
            model.terminate()  # an exception alone would be dropped, and the solve would end "optimal"
            raise InputError("This callback's with block has ended. Open a new one for each solve.")
        self._was_called = True
        self._function(model, where)


@contextmanager
def lend_callback(
    job: Job,
    is_unchanged: Callable[[], bool],
    keep: Callable[[Solved], None],
) -> Iterator[Callback]:
    workspace, control = job.workspace, job.control
    if not isinstance(workspace, HasLazyCallback) or not job.problem.model.is_discrete:
        raise UnsupportedError(
            "callback() needs a MIP on Gurobi: no lazy callback fires for an LP, and HiGHS has none. "
            "Call robust.optimize() instead."
        )
    callback = None
    try:
        announce(job.problem, job.options, workspace.log)
        search = search_for_one_try(job, TunedMIP(job, is_borrowed=True))
        if search.master.lazy.any():
            search.bounding.cut_off_rays()
        workspace.show_own_log(True)
        callback = Callback(workspace.callback(control, search.lazy_cuts()))
        with job.timing_the_solver():
            yield callback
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
        if outcome.status == Status.unbounded:  # which says nothing yet about the robust problem
            with catching_interrupts(control):
                search, settled = search_within_licence(job, PapersCuts(job))
                settled = settle_unbounded(job, settled)
            answer = settled if settled.verdict is None else None
        else:
            answer = search.conclude(outcome)
        if answer is None or (outcome.x is not None and not (answer.verdict and answer.agrees_with_solver)):
            raise SolverError(
                "The solver's answer did not pass the robustness check, and was discarded. Pass the "
                "callback to every solve in the block, or call robust.optimize(), which can recover."
            )
    except BaseException:
        workspace.finish(None, keep_status=False)
        raise
    finally:
        if callback is not None:
            callback._function = None
    solved = concluded(job, finish(job, search, answer))
    callback.result = solved.result
    keep(solved)
