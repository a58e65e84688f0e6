"""`attach`, and the handle it returns."""

import gc
import threading
import weakref
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, Literal, Self

from .analysis.check import Check
from .analysis.explain import Conflict, ShadowPrices, find_conflict
from .analysis.points import to_point
from .analysis.settings import DEFAULT_FACTORS, Settings, list_settings
from .analysis.simulate import Simulation, make_simulator
from .analysis.sweep import Sweep, run_sweep
from .core.arrays import Floats
from .core.errors import InputError
from .core.results import Result
from .core.text import PathLike
from .methods.export import write_compact
from .methods.lent import Callback, lend_callback
from .methods.problem import Method, NodeCuts, Options, Problem
from .methods.solve import solve
from .methods.state import State
from .methods.trace import Trace
from .separation.separator import Engine, load_kernel
from .solvers import host_for
from .solvers.interface import Control, UserCallback
from .uncertainty.bands import Bands
from .uncertainty.oracle import Oracle

Exact = Literal["unit", "integer", "zero"]

_ATTACHED: "weakref.WeakValueDictionary[int, RobustModel]" = weakref.WeakValueDictionary()
_ATTACHING = threading.Lock()


def attach(model: Any) -> "RobustModel":
    """Make a `gurobipy.Model` or a `highspy.Highs` ready for robust solves."""
    return RobustModel(model)


class RobustModel:
    """Knows what is uncertain in one model, and all that was added to it. Made by `attach`."""

    def __init__(self, model: Any) -> None:
        with _ATTACHING:
            if id(model) in _ATTACHED:
                gc.collect()  # the earlier handle may be unreachable
            if id(model) in _ATTACHED:
                raise InputError(
                    "mb_lazy is already attached to this model. Keep using that handle, or call its detach() first."
                )
            self._attached: State | None = State(host_for(model))
            self._model, self._is_solving = model, False
            _ATTACHED[id(model)] = self

    @property
    def model(self) -> Any:
        """The model that was attached to."""
        return self._model

    @property
    def _state(self) -> State:
        if self._attached is None:
            raise InputError("This handle was detached. Call mb_lazy.attach(model) for a new one.")
        if self._is_solving:
            raise InputError(
                "A solve is under way on this handle. Wait for it, or leave its with block first."
            )
        return self._attached

    @contextmanager
    def _solving(self) -> Iterator[State]:
        state, self._is_solving = self._state, True
        try:
            yield state
        finally:
            self._is_solving = False

    def protect(
        self,
        rows: Any,
        bands: Bands | Oracle,
        *,
        variables: Any = None,
        exact: Exact | None = None,
        scale: Any = None,
        table: Any = None,
        rhs: bool = False,
        groups: Any = None,
    ) -> Self:
        """Make `rows` hold in every scenario of `bands`, in place of any earlier protection of them.

        rows:      constraints, in any container, or names and patterns such as "cap*".
        variables: only these variables' coefficients are uncertain.
        exact:     coefficients that are ±1 ("unit"), whole numbers ("integer") or 0 ("zero") are certain.
        scale:     a coefficient becomes `a + deviation * scale` rather than `a * (1 + deviation)`.
        table:     each coefficient's own absolute deviation in each band.
        rhs:       the right-hand side is one more uncertain coefficient.
        groups:    sets of variables whose coefficients deviate together and count as one.
        """
        if rows is None:
            raise InputError(
                "rows is None. Give constraints or a pattern; for the objective use protect_objective."
            )
        self._state.protect(
            rows, bands, variables=variables, exact=exact, scale=scale, table=table, rhs=rhs, groups=groups
        )
        return self

    def protect_objective(
        self,
        bands: Bands | Oracle,
        *,
        variables: Any = None,
        exact: Exact | None = None,
        scale: Any = None,
        table: Any = None,
        groups: Any = None,
    ) -> Self:
        """Optimise the worst case of the linear objective. The arguments are those of `protect`."""
        self._state.protect(
            None, bands, variables=variables, exact=exact, scale=scale, table=table, groups=groups
        )
        return self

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
        options, control = Options(method, separation, node_cuts, time_limit), _control(callback)
        load_kernel()
        with self._solving() as state:
            trace, problem = Trace(), state.begin_solve()
            workspace, scratch = (
                state.host.workspace(problem.model),
                partial(state.host.scratch, problem.model),
            )
            solved = solve(problem, workspace, scratch, options, state.reusable(problem), control, trace)
            state.keep(problem, solved)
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
        options, control = Options("cuts", separation, node_cuts), _control(callback)
        load_kernel()
        with self._solving() as state:
            problem = state.begin_solve()
            with lend_callback(
                problem,
                state.host.workspace(problem.model),
                partial(state.host.scratch, problem.model),
                options,
                state.reusable(problem),
                control,
                is_unchanged=lambda: state.host.read().same_as(problem.model),
                keep=partial(state.keep, problem),
            ) as lent:
                yield lent

    def check(self, x: Any = None) -> Check:
        """The worst case of a solution: the model's own, a `Result`, a dict, an array or a .sol file."""
        return Check(*self._problem_and_point(x))

    def _problem_and_point(self, x: Any) -> tuple[Problem, Floats]:
        state = self._state
        if x is None and (x := state.host.solution()) is None:
            raise InputError("The model has no solution. Solve it first, or pass one as x.")
        problem = state.problem()
        return problem, to_point(x, problem.model, state.host)

    def shadow_prices(self) -> ShadowPrices:
        """After an LP solve: how the robust optimum changes per unit of each protected row's right-hand side."""
        return ShadowPrices(self._state.shadow_prices())

    def conflict(self, *, time_limit: float | None = None) -> Conflict:
        """For a robust-infeasible model: a minimal set of its own rows that cannot all hold."""
        options = Options(time_limit=time_limit)
        load_kernel()
        return find_conflict(self._state, options)

    def simulate(
        self,
        source: Any,
        x: Any = None,
        *,
        draws: int = 1000,
        truncate: bool = False,
        rows: Any = None,
        seed: int = 0,
        confidence: float = 0.95,
    ) -> Simulation:
        """How often the protected rows, or just `rows`, hold at `x` (by default the model's solution).

        source:   a scipy.stats distribution of each deviation, or observations of the coefficients.
        truncate: draw only between the outer ends of each row's bands.
        """
        point = self._problem_and_point(x)[1]
        return make_simulator(self._state, source, draws, truncate, rows, seed, confidence).run(point)

    def sweep(
        self,
        source: Any,
        settings: Settings = DEFAULT_FACTORS,
        *,
        budgets: Iterable[float] | None = None,
        executor: Executor | None = None,
        progress: bool = False,
        method: Method = "auto",
        time_limit: float | None = None,
        draws: int = 1000,
        truncate: bool = False,
        rows: Any = None,
        seed: int = 0,
        confidence: float = 0.95,
    ) -> Sweep:
        """Solve copies of the model under each setting, and `simulate` each solution on `source`.

        settings: factors for the present deviations, or `Bands` to take their place on the protected rows.
        budgets:  Bertsimas-Sim's gammas to compare with; by default its whole range.
        """
        state, options = self._state, Options(method, time_limit=time_limit)
        simulator = make_simulator(state, source, draws, truncate, rows, seed, confidence)
        listed = list_settings(settings, budgets, int(state.problem().rows.sizes.max(initial=1)))
        return run_sweep(state, listed, simulator, options, executor, progress)

    def write_compact(self, path: PathLike) -> None:
        """Write the paper's compact counterpart as an MPS or LP file. The model stays as it is."""
        state = self._state
        write_compact(state.problem(), state.host, path)

    def detach(self) -> None:
        """Remove all that was added, which on Gurobi also discards the solution. Safe to call twice."""
        if self._attached is not None:
            host = self._state.host
            with suppress(InputError):  # a model that was disposed of needs no restoring
                host.restore()
            self._attached = None
            del _ATTACHED[id(self._model)]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.detach()


def _control(callback: UserCallback | None) -> Control:
    if callback is not None and not callable(callback):
        raise InputError(f"callback is a {type(callback).__name__}. Give a function of (model, where).")
    return Control(callback)
