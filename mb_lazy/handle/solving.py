"""The methods that solve, or write the model for another solver."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from ..core.errors import InputError
from ..core.results import Result
from ..formats.solution import write_solution
from ..formats.text import PathLike
from ..search.job import Job
from ..search.options import Method, NodeCuts, Options
from ..separation.separator import Engine
from ..solvers.interface import UserCallback
from ..solving.borrowed_callback import Callback, lend_callback
from ..solving.export import write_compact
from ..solving.solve import solve
from ..solving.user_callback import job_with_callback, warn_if_callback_is_missing
from .attachment import Attachment, control_for


class Solving(Attachment):
    def optimize(
        self,
        method: Method = "auto",
        *,
        callback: UserCallback | None = None,
        time_limit: float | None = None,
        node_cuts: NodeCuts = "never",
        separation: Engine = "auto",
        solver: str | None = None,
    ) -> Result:
        """Solve the robust problem and verify the answer, which the model then shows as usual.

        callback:   a Gurobi callback to run beside ours.
        time_limit: seconds for the whole solve; by default the solver's own setting.
        node_cuts:  where a Gurobi MIP also cuts fractional points.
        separation: "auto" sorts where that is exact; "flow" and "networkx" always solve the flow problem.
        solver:     "highs" solves a linear Gurobi model on HiGHS. The answer is then in the `Result` alone.
        """
        options, control = Options(method, separation, node_cuts, time_limit), control_for(callback)
        with self._solving() as state, state.job(options, control, solver) as job:
            state.keep(job.problem, solved := solve(job))
        return solved.result

    def nominal(
        self,
        *,
        callback: UserCallback | None = None,
        time_limit: float | None = None,
        solver: str | None = None,
    ) -> Result:
        """Solve the model as it is written. `result.price(robust.nominal())` is the price of robustness.

        This is done on a copy, unless there is a `callback`: then the model is left without a solution.
        """
        options, control = Options(time_limit=time_limit), control_for(callback)
        with self._solving() as state:
            warn_if_callback_is_missing(state.host, callback)
            problem = state.problem_with([])
            scratch = state.scratch(problem.model, solver)
            if callback is not None and solver != "highs":
                with job_with_callback(state.host, problem, options, callback) as job:
                    return solve(job).result
            with scratch() as workspace:
                return solve(Job(problem, workspace, scratch, options, control)).result

    @contextmanager
    def callback(
        self,
        callback: UserCallback | None = None,
        *,
        node_cuts: NodeCuts = "never",
        separation: Engine = "auto",
    ) -> Iterator[Callback]:
        """A callback for a Gurobi MIP whose `optimize` call is someone else's.

        Leaving the block verifies the answer, and raises whatever went wrong.
        """
        options, control = Options("cuts", separation, node_cuts), control_for(callback)
        with (
            self._solving() as state,
            state.job(options, control) as job,
            lend_callback(
                job,
                is_unchanged=lambda: state.host.read().same_as(job.problem.own),
                keep=partial(state.keep, job.problem),
            ) as lent,
        ):
            yield lent

    def write_compact(self, path: PathLike) -> None:
        """Write the paper's compact counterpart as an MPS or LP file. The model stays as it is."""
        state = self._state
        write_compact(state.problem(), state.host, path)

    def write_solution(self, path: PathLike, result: Result | None = None) -> None:
        """Write `result`, by default the last solve's, as a .sol file that keeps its rules."""
        result = result or self._state.last_result
        if not isinstance(result, Result) or result.objective is None:
            raise InputError(
                "There is no solution to write. Call optimize() first, or pass a Result that has one."
            )
        write_solution(path, result)
