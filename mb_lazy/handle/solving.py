"""The methods that solve, or write the model for another solver."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from ..core.errors import InputError
from ..core.results import Result
from ..formats.solution import write_solution
from ..formats.text import PathLike
from ..search.job import job_on_copy
from ..search.options import Method, NodeCuts, Options
from ..separation.separator import Engine
from ..solvers.interface import Control, UserCallback
from ..solving.borrowed_callback import Callback, lend_callback
from ..solving.export import write_compact
from ..solving.solve import solve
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

    def nominal(self, *, time_limit: float | None = None, solver: str | None = None) -> Result:
        """Solve a copy of the model as it is written. `result.price(robust.nominal())` compares the two."""
        state, options = self._state, Options(time_limit=time_limit)
        problem = state.problem_with([])
        with job_on_copy(problem, state.scratch(problem.model, solver), options, Control()) as job:
            return solve(job).result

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
