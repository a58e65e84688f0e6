"""Solving a model outside itself: a Gurobi model on HiGHS, and a modelling tool's on either solver."""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError, LicenceError, SolverError, UnsupportedError, require_choice, suggestion
from ..core.linear import LinearModel
from ..core.options import SOLVERS
from . import host_for
from .interface import FREE_LICENCE_SIZE, Host, StandIn
from .which import require_gurobi, solver_of

if TYPE_CHECKING:
    from .gurobi.stand_in import GurobiStandIn

# Those that say when to stop, and mean the same on both solvers.
_OPTIONS = {
    "TimeLimit": "time_limit",
    "MIPGap": "mip_rel_gap",
    "MIPGapAbs": "mip_abs_gap",
    "NodeLimit": "mip_max_nodes",
    "SolutionLimit": "mip_max_improving_sols",
    "Seed": "random_seed",
}
_LARGEST_COUNT = 2_000_000_000


def stand_in(model: Any, linear: LinearModel, solver: str | None) -> Host | None:
    """An empty HiGHS model with the user's limits, whose copies can solve `linear`. None if none is needed."""
    if solver is None:
        return None
    require_choice("solver", solver, SOLVERS)
    if solver == solver_of(model):
        return None
    if solver == "gurobi":
        raise UnsupportedError(
            "A HiGHS model is solved on HiGHS. Drop solver=, or build the model with gurobipy."
        )
    if linear.extras or model.NumScenarios:
        raise UnsupportedError(
            f"solver='highs' takes linear models, and this one has {(*linear.extras, 'several scenarios')[0]}. "
            "Drop solver=."
        )
    from .highs.build import silent_highs

    highs = silent_highs()
    for parameter, option in _OPTIONS.items():
        value, kind = getattr(model.Params, parameter), type(highs.getOptionValue(option)[1])
        if kind is float or value < _LARGEST_COUNT:
            highs.setOptionValue(option, kind(value))
    return host_for(highs)


class StandIns:
    """The two solvers for a model that belongs to neither. Gurobi is started only when it is needed."""

    def __init__(
        self, gurobi: Mapping[str, Any] | None = None, highs: Mapping[str, Any] | None = None
    ) -> None:
        self.highs = _highs_with(highs or {})
        self.latest: StandIn = self.highs
        self._parameters = dict(gurobi or {})
        self._gurobi: GurobiStandIn | None = None
        if gurobi:
            with suppress(LicenceError):  # then HiGHS will solve
                self._started_gurobi()

    def _started_gurobi(self) -> "GurobiStandIn":
        if self._gurobi is None:
            require_gurobi()
            from .gurobi.stand_in import GurobiStandIn

            self._gurobi = GurobiStandIn(self._parameters)
        return self._gurobi

    def on(self, solver: str) -> StandIn:
        require_choice("solver", solver, SOLVERS)
        self.latest = self._started_gurobi() if solver == "gurobi" else self.highs
        return self.latest

    def first_choice(self, size: float) -> str:
        """For work that takes at least so many rows or columns."""
        with suppress(SolverError):  # whatever keeps Gurobi from starting
            gurobi = self._started_gurobi()
            if size <= FREE_LICENCE_SIZE or not gurobi.is_size_limited:
                return "gurobi"
        return "highs"


def _highs_with(options: Mapping[str, Any]) -> Host:
    from .highs.build import set_options, silent_highs
    from .highs.options import defaults, refuse_files

    highs = silent_highs()
    if options.get("log_file"):
        options = {"log_to_console": bool(options.get("output_flag"))} | dict(options) | {"output_flag": True}
    for name, value in options.items():
        if name not in defaults():
            raise InputError(
                f"{name!r} is no HiGHS option.{suggestion(name, defaults())} Correct or drop it."
            )
        try:
            set_options(highs, **{name: value})
        except (SolverError, TypeError):
            raise InputError(f"HiGHS refuses {name}={value!r}. Give a value that it allows.") from None
    refuse_files(highs)
    return host_for(highs)
