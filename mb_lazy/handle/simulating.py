"""The methods that try plans on data."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, Literal

from ..calibration.calibrate import calibrate
from ..calibration.certificate import BinomialTest
from ..calibration.outcome import Calibration
from ..calibration.sample import SPLITS, default_draws
from ..core.arguments import probability
from ..core.errors import require_choice
from ..search.options import Method, Options
from ..separation.separator import Separator
from ..simulation.matching import Sampling, match_sources
from ..simulation.simulate import Simulation, Standing, simulate
from ..simulation.sweep import Sweep, run_sweep
from ..simulation.sweep_settings import DEFAULT_FACTORS, Settings, list_settings
from ..simulation.trials import Trials
from ..solvers.interface import UserCallback
from .attachment import Attachment, control_for


class Simulating(Attachment):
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
    ) -> Simulation:
        """How often the protected rows, or just `rows`, hold at `x` (by default the model's solution).

        source:   a scipy.stats distribution of each deviation, or observations of the coefficients; or a dict
                  of those by row, by "objective" and by the name of the data.
        truncate: draw only between the outer ends of each row's bands.
        relative: draw shares of each coefficient, also where the bands count in units of a scale.
        """
        state = self._state
        x = state.meant_by(x)
        sources = match_sources(state, source, Sampling(draws, truncate, relative, rows, seed))
        standing = Standing.of(sources, Separator(sources.problem.rows), state.point(x, sources.problem))
        return simulate(sources, standing, probability("confidence", confidence))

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
        options, confidence = Options(method, time_limit=time_limit), probability("confidence", confidence)
        callback = control_for(callback).user_callback
        with self._solving() as state:
            sources = match_sources(state, source, Sampling(draws, truncate, relative, rows, seed))
            listed = list_settings(settings, budgets, sources)
            with Trials(state, options, solver, callback, executor, progress, len(listed)) as trials:
                return run_sweep(state, listed, sources, trials, confidence)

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
    ) -> Calibration:
        """Find cheap bands whose plan is certified to hold with probability `protection`, and keep both.

        What was protected stays uncertain, under the new bands. The model shows the plan.

        source:     as for `simulate`. One part of it guides the search, and the rest certifies the plan.
        split:      "time" searches on the earlier observations and certifies on the later ones.
        progress:   by default a bar is shown on a terminal.
        time_limit: seconds for each of at most 60 solves.
        draws:      from a distribution; by default enough to expect 500 misses, as far as memory allows.
        """
        protection, confidence = probability("protection", protection), probability("confidence", confidence)
        require_choice("split", split, SPLITS)
        options, callback = Options(method, time_limit=time_limit), control_for(callback).user_callback
        with self._solving() as state:
            sampling = Sampling(1 if draws is None else draws, truncate, relative, rows, seed)
            sources = match_sources(state, source, sampling)
            if draws is None and not sources.has_history:
                sources = replace(sources, draws=default_draws(sources, protection))
            test = BinomialTest.on(sources.draws, protection, confidence, are_drawn=not sources.has_history)
            with Trials(state, options, solver, callback, executor, progress) as trials:
                return calibrate(state, sources, test, split, trials)
