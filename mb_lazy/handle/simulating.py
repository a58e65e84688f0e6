"""The methods that try plans on data."""

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

from ..search.options import Method, Options
from ..simulation.simulate import Simulation, make_simulator
from ..simulation.sweep import Sweep, run_sweep
from ..simulation.sweep_settings import DEFAULT_FACTORS, Settings, list_settings
from .attachment import Attachment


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
