"""The methods that solve, or write the model for another solver."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from ..core.results import Result
from ..formats.text import PathLike
from ..search.options import Method, NodeCuts, Options
from ..separation.separator import Engine, load_kernel
from ..solvers.interface import UserCallback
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
    ) -> Result:
        """Solve the robust problem and verify the answer, which the model then shows as usual.

        callback:   a Gurobi callback to run beside ours.
        time_limit: seconds for the whole solve; by default the solver's own setting.
        node_cuts:  where a Gurobi MIP also cuts fractional points.
        separation: "auto" sorts where that is exact; "flow" and "networkx" always solve the flow problem.
        """
        options, control = Options(method, separation, node_cuts, time_limit), control_for(callback)
        load_kernel()
        with self._solving() as state:
            job = state.job(options, control)
            state.keep(job.problem, solved := solve(job))
        return solved.result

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
        load_kernel()
        with self._solving() as state:
            job = state.job(options, control)
            with lend_callback(
                job,
                is_unchanged=lambda: state.host.read().same_as(job.problem.model),
                keep=partial(state.keep, job.problem),
            ) as lent:
                yield lent

    def write_compact(self, path: PathLike) -> None:
        """Write the paper's compact counterpart as an MPS or LP file. The model stays as it is."""
        state = self._state
        write_compact(state.problem(), state.host, path)
