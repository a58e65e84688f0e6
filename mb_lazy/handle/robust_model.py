"""The handle, and the ways to get one."""

import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any, Literal, Self

from ..analysis.calibration.calibrate import Target, calibrate
from ..analysis.calibration.outcome import Calibration
from ..analysis.check import Check
from ..analysis.conflict import Conflict, find_conflict
from ..analysis.rolling.run import Rolling, replay_history, resume_run
from ..analysis.shadow_prices import ShadowPrices
from ..analysis.simulation.matching import Sampling
from ..analysis.simulation.simulate import Simulation, simulate_solution
from ..analysis.simulation.sweep import Sweep, sweep
from ..analysis.simulation.sweep_settings import Settings
from ..analysis.simulation.trials import Solving
from ..core.errors import InputError, UnsupportedError
from ..core.options import DEFAULT_FACTORS, Engine, Method, NodeCuts, Options
from ..core.results import Result
from ..formats.solution import write_solution
from ..formats.text import PathLike, write_text
from ..formats.uncertainty_file import uncertainty_text
from ..frameworks import host_for
from ..frameworks.host import ToolHost
from ..methods.borrowed_callback import Callback
from ..methods.compact_file import write_compact
from ..solvers.interface import Control, UserCallback
from ..solvers.transfer import StandIns
from ..statements.as_file import as_document
from ..statements.calls import Statements
from ..statements.description import Description, describe
from ..statements.points import with_its_problem
from ..statements.tracing.builds import Builds
from ..statements.tracing.tracer import Tracer
from ..statements.written_values import written_values
from ..uncertainty.bands import Bands
from ..uncertainty.listed import Scenarios
from ..uncertainty.oracle import Oracle
from .attachment import Attachment

Exact = Literal["unit", "integer", "zero"]


class RobustModel:
    """Knows what is uncertain in one model, and all that was added to it. Made by `attach` or `trace`."""

    def __init__(self, model: Any, *, replace: bool = False) -> None:
        self._attachment = Attachment(model, replace)
        self._built: Any = None

    @property
    def model(self) -> Any:
        """The model that was attached to."""
        return self._attachment.model

    @property
    def built(self) -> Any:
        """What the function given to `trace` returned; None after `attach`."""
        return self._built

    @property
    def _statements(self) -> Statements:
        return self._attachment.runner.statements

    def _control_for(self, callback: UserCallback | None) -> Control:
        if callback is not None and not callable(callback):
            raise InputError(f"callback is a {type(callback).__name__}. Give a function of (model, where).")
        if callback is not None:
            self._require_a_solvers_model()
        return Control(callback)

    def _require_a_solvers_model(self) -> None:
        if (host := self._attachment.tool) is not None:
            raise UnsupportedError(
                f"A callback works on a Gurobi model, and this one is {host.tool}'s. Attach to the Gurobi model "
                f"that {host.tool} makes of it, as docs/wrappers.md shows."
            )

    def _solving(
        self,
        options: Options,
        solver: str | None,
        callback: UserCallback | None,
        executor: Executor | None,
        progress: bool | None,
    ) -> Solving:
        callback = self._control_for(callback).user_callback
        return Solving(options, self._attachment.runner.solver_for(solver), callback, executor, progress)

    # Stating what is uncertain

    def protect(
        self,
        rows: Any,
        bands: Bands | Scenarios | Oracle,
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
        self._statements.protect(
            rows, bands, variables=variables, exact=exact, scale=scale, table=table, rhs=rhs, groups=groups
        )
        return self

    def protect_objective(
        self,
        bands: Bands | Scenarios | Oracle,
        *,
        variables: Any = None,
        exact: Exact | None = None,
        scale: Any = None,
        table: Any = None,
        groups: Any = None,
    ) -> Self:
        """Optimise the worst case of the linear objective. The arguments are those of `protect`."""
        self._statements.protect(
            None, bands, variables=variables, exact=exact, scale=scale, table=table, groups=groups
        )
        return self

    def protect_against(
        self,
        name: str,
        bands: Bands | Scenarios | Oracle,
        *,
        scale: Any = None,
        table: Any = None,
        certain: Any = None,
        per: int | None = None,
        rhs: Any = None,
        obj: Any = None,
        lb: Any = None,
        ub: Any = None,
        fixed: Any = None,
    ) -> Self:
        """Make the data of that name uncertain wherever it stands, in place of any earlier protection of it.

        The counts of `bands` are over all its entries. After `trace`, `name` is an argument of the function.
        On a Pyomo model it is a mutable Param.

        scale:   an entry becomes `u + deviation * scale` rather than `u * (1 + deviation)`. Shaped like the data.
        table:   each entry's own absolute deviation in each band.
        certain: rows that keep their nominal numbers; or "objective", which then counts at the nominal data.
        per:     the counts apply to each group of entries that share this part of the key; 0 is the first part.
        rhs:     without tracing: the entries are the right-hand sides of these rows.
        obj, lb, ub, fixed: likewise, the costs, bounds or fixed values of these variables.
        """
        self._statements.protect_against(
            name, bands, scale, table, certain, per, rhs=rhs, obj=obj, lb=lb, ub=ub, fixed=fixed
        )
        return self

    def adapt(self, variables: Any, *, on: Any = None, rule: Literal["affine", "exact"] = "affine") -> Self:
        """Choose these variables once the data is known.

        on:   `{name: keys}` or `{name: mb_lazy.past()}`, the entries that they may react to; by default all of them.
        rule: "affine" makes each a constant plus a multiple of each entry. "exact" solves for them again, freely.
        """
        self._statements.adapt(variables, on, rule)
        return self

    def describe(self) -> Description:
        """What is uncertain, where it stands, and what was skipped or left certain. Needs no solve."""
        with self._attachment.unedited():
            return describe(self._statements)

    def written_values(self, columns: Iterable[str], *, rows: Any = None, **place: Any) -> list[float]:
        """The model's own number for each column of a history, to pass to `Bands.from_samples` as `nominal`.

        rows:  the columns are variables, and the numbers their coefficients there; by default their costs.
        place: one of `protect_against`'s rhs=, obj=, lb=, ub= and fixed=. The columns are then entries.
        """
        return written_values(self._statements.host, list(columns), rows, place)

    # Solving

    def solver_options(
        self, *, gurobi: Mapping[str, Any] | None = None, highs: Mapping[str, Any] | None = None
    ) -> Self:
        """For a model of Pyomo, PuLP or linopy: each solver's own settings, in place of any earlier ones."""
        if not isinstance(host := self._statements.host, ToolHost):
            raise UnsupportedError(
                "A solver's own model holds its own settings. Use model.Params, or highs.setOptionValue."
            )
        for argument, given in (("gurobi", gurobi), ("highs", highs)):
            if given is not None and not (
                isinstance(given, Mapping) and all(isinstance(k, str) for k in given)
            ):
                raise InputError(
                    f"{argument} must be a dict from names to values; got {reprlib.repr(given)}."
                )
        host.stand_ins = StandIns(gurobi, highs)
        return self

    def optimize(
        self,
        method: Method = "auto",
        *,
        callback: UserCallback | None = None,
        time_limit: float | None = None,
        node_cuts: NodeCuts = "never",
        separation: Engine = "auto",
        solver: str | None = None,
        gap: float | None = None,
    ) -> Result:
        """Solve the robust problem and verify the answer, which the model then shows as usual.

        callback:   a Gurobi callback to run beside ours.
        time_limit: seconds for the whole solve; by default the solver's own setting.
        node_cuts:  where a Gurobi MIP also cuts fractional points.
        separation: "auto" sorts where that is exact; "flow" and "networkx" always solve the flow problem.
        solver:     "highs" solves a linear Gurobi model on HiGHS. The answer is then in the `Result` alone.
                    A modelling tool's model takes "gurobi" too, which is its default if the licence covers the work.
        gap:        stop once the plan is proven to be within this share of the best; by default the solver's MIP gap.
        """
        options, control = (
            Options(method, separation, node_cuts, time_limit, gap),
            self._control_for(callback),
        )
        with self._attachment.solving() as runner:
            return runner.optimize(options, control, solver)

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
        options, control = Options(time_limit=time_limit), self._control_for(callback)
        with self._attachment.solving() as runner:
            return runner.nominal(options, control, solver)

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
        self._require_a_solvers_model()
        options, control = Options("cuts", separation, node_cuts), self._control_for(callback)
        with self._attachment.solving() as runner, runner.lend_callback(options, control) as lent:
            yield lent

    # Explaining an answer

    def check(self, x: Any = None) -> Check:
        """The worst case of a solution: the model's own, a `Result`, a dict, an array or a .sol file."""
        with self._attachment.unedited():
            problem, point = with_its_problem(self._attachment.runner.meant_by(x), self._statements)
        return Check(problem, *point)

    def shadow_prices(self) -> ShadowPrices:
        """After an LP solve: how the robust optimum changes per unit of each protected row's right-hand side."""
        return ShadowPrices(self._attachment.runner.shadow_prices())

    def conflict(
        self,
        *,
        time_limit: float | None = None,
        solver: str | None = None,
        callback: UserCallback | None = None,
    ) -> Conflict:
        """For a robust-infeasible model: a minimal set of its own rows that cannot all hold."""
        options, control = Options(time_limit=time_limit), self._control_for(callback)
        with self._attachment.solving() as runner:
            return find_conflict(runner, options, control, runner.solver_for(solver))

    # Trying plans on data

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
        relative: bool | None = None,
        forecasts: Any = None,
    ) -> Simulation:
        """How often the protected rows, or just `rows`, hold at `x` (by default the model's solution).

        source:   a scipy.stats distribution of each deviation, or observations of the coefficients; or a dict
                  of those by row, by "objective" and by the name of the data.
        truncate: draw only between the outer ends of each row's bands.
        relative: draw shares of each coefficient, also where the bands count in units of a scale.
        forecasts: shaped like the observations, whose errors against these then deviate around the model's values.
        """
        with self._attachment.unedited():
            x = self._attachment.runner.meant_by(x)
            sampling = Sampling(draws, truncate, relative, rows, seed, forecasts)
            return simulate_solution(self._statements, x, source, sampling, confidence)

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
        relative: bool | None = None,
        callback: UserCallback | None = None,
        solver: str | None = None,
    ) -> Sweep:
        """Solve copies of the model under each setting, and `simulate` each solution on `source`.

        settings: factors for the present deviations, or `Bands` to take their place on the protected rows.
        budgets:  Bertsimas-Sim's gammas to compare with; by default its whole range.
        callback: your Gurobi callback. The solves then run in the model itself, which loses its solution.
        """
        options, sampling = (
            Options(method, time_limit=time_limit),
            Sampling(draws, truncate, relative, rows, seed),
        )
        solving = self._solving(options, solver, callback, executor, progress)
        with self._attachment.solving() as runner:
            return sweep(runner, source, sampling, settings, budgets, solving, confidence)

    def calibrate(
        self,
        source: Any,
        protection: float = 0.95,
        *,
        confidence: float = 0.95,
        split: Literal["random", "time"] = "random",
        callback: UserCallback | None = None,
        solver: str | None = None,
        executor: Executor | None = None,
        progress: bool | None = None,
        method: Method = "auto",
        time_limit: float | None = None,
        draws: int | None = None,
        truncate: bool = False,
        relative: bool | None = None,
        rows: Any = None,
        seed: int = 0,
        forecasts: Any = None,
    ) -> Calibration:
        """Find cheap bands whose plan is certified to hold with probability `protection`, and keep both.

        What was protected stays uncertain, under the new bands. The model shows the plan.

        source:     as for `simulate`. One part of it guides the search, and the rest certifies the plan.
        split:      "time" searches on the earlier observations and certifies on the later ones.
        progress:   by default a bar is shown on a terminal.
        time_limit: seconds for each solve.
        draws:      from a distribution; by default enough to expect 500 misses, as far as memory allows.
        forecasts:  as for `simulate`.
        """
        target, options = Target.of(protection, confidence, split), Options(method, time_limit=time_limit)
        sampling = Sampling(1 if draws is None else draws, truncate, relative, rows, seed, forecasts)
        solving = self._solving(options, solver, callback, executor, progress)
        with self._attachment.solving() as runner:
            return calibrate(runner, source, sampling, target, solving, draws)

    def rolling(
        self,
        history: Any,
        protection: float = 0.95,
        *,
        forecasts: Any = None,
        season: int | None = None,
        callback: UserCallback | None = None,
        solver: str | None = None,
        progress: bool | None = None,
        method: Method = "auto",
        time_limit: float | None = None,
        rows: Any = None,
    ) -> Rolling:
        """Replay a history, planning each period from the earlier ones alone, and get ready for the next.

        The plans hold in a share `protection` of the periods in the long run, however the data drifts.

        history:   as for `simulate`, with a line for each period: oldest first, or dated.
        forecasts: shaped like `history`; by default we make our own.
        season:    the number of periods after which the data tends to repeat, such as 7 for days.
        """
        options = Options(method, time_limit=time_limit)
        solving = self._solving(options, solver, callback, None, progress)
        return replay_history(self._attachment.solving, history, protection, forecasts, season, rows, solving)

    def resume(
        self,
        path: PathLike,
        *,
        callback: UserCallback | None = None,
        solver: str | None = None,
        method: Method = "auto",
        time_limit: float | None = None,
    ) -> Rolling:
        """Go on with a run that `Rolling.save` wrote. The handle must state what it stated then."""
        options = Options(method, time_limit=time_limit)
        solving = self._solving(options, solver, callback, None, None)
        return resume_run(self._attachment.solving, path, solving)

    # Writing files

    def write_compact(self, path: PathLike) -> None:
        """Write the paper's compact counterpart as an MPS or LP file. The model stays as it is."""
        write_compact(self._statements.problem(), self._statements.host, path)

    def write_solution(self, path: PathLike, result: Result | None = None) -> None:
        """Write `result`, by default the last solve's, as a .sol file that keeps its rules."""
        result = result or self._attachment.runner.last_result
        if not isinstance(result, Result) or result.objective is None:
            raise InputError(
                "There is no solution to write. Call optimize() first, or pass a Result that has one."
            )
        write_solution(path, result)

    def write_uncertainty(self, path: PathLike, comment: str = "Written by mb_lazy.") -> None:
        """Write all that was stated, or that `calibrate` chose, as an uncertainty file for `solve_file`."""
        write_text(path, uncertainty_text(as_document(self._statements), comment))

    def detach(self) -> None:
        """Remove all that was added, which on Gurobi also discards the solution. Safe to call twice."""
        self._attachment.detach()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.detach()

    def __repr__(self) -> str:
        return f"<RobustModel{self._attachment}>"


def attach(model: Any, *, replace: bool = False) -> RobustModel:
    """Make a model of gurobipy, highspy, Pyomo, PuLP or linopy ready for robust solves.

    replace: detach an earlier handle of this model first.
    """
    return RobustModel(model, replace=replace)


def trace(build: Callable[..., Any], /, *args: Any, **data: Any) -> RobustModel:
    """Call `build(*args, **data)` and attach to its model, so that `protect_against` can name its arguments.

    `build` returns the model alone, in a tuple or dict, or as `.model`. It will be called again with other data.
    """
    builds = Builds(build, args, data, host_for)
    robust = RobustModel(builds.model)
    robust._built, robust._statements.source = builds.built, Tracer(builds, robust._statements.host)
    return robust
