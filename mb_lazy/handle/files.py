"""A model file and an uncertainty file in, a result out."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Literal, TypeVar

from ..core.errors import LicenceError, UnsupportedError, require_choice
from ..core.options import SOLVERS, Engine, Method, NodeCuts, Options
from ..core.results import Result
from ..formats.text import PathLike
from ..formats.uncertainty_file import blaming, read_spec
from ..solvers.opening import open_model
from ..uncertainty.plain_data import set_from_data
from .robust_model import RobustModel, attach

Solver = Literal["auto", "gurobi", "highs"]
_METHODS = {
    "protect": "protect",
    "objective": "protect_objective",
    "data": "protect_against",
    "adapt": "adapt",
}
_T = TypeVar("_T")
_log = logging.getLogger("mb_lazy")


def solve_file(
    model_path: PathLike,
    uncertainty_path: PathLike,
    *,
    method: Method = "auto",
    solver: Solver = "auto",
    time_limit: float | None = None,
    node_cuts: NodeCuts = "never",
    separation: Engine = "auto",
    gap: float | None = None,
) -> Result:
    """Solve an MPS or LP file under the uncertainty in a TOML file.

    `solver="auto"` takes Gurobi if it is installed and its licence covers the work, and else HiGHS.
    `Result.solver` says which.
    """
    Options(method, separation, node_cuts, time_limit, gap)
    return on_files(
        model_path,
        uncertainty_path,
        solver,
        lambda robust: robust.optimize(
            method, time_limit=time_limit, node_cuts=node_cuts, separation=separation, gap=gap
        ),
    )


def on_files(
    model_path: PathLike, uncertainty_path: PathLike | None, solver: str, work: Callable[[RobustModel], _T]
) -> _T:
    """Call `work` with a handle on a model file that is protected as the uncertainty file says, if there is one.

    With `solver="auto"` it is called on Gurobi, and again on HiGHS if Gurobi's licence does not cover it.
    Without gurobipy it is called on HiGHS alone.
    """
    require_choice("solver", solver, ("auto", *SOLVERS))
    entries = []
    for entry in [] if uncertainty_path is None else read_spec(uncertainty_path):
        with blaming(entry.where):
            bands = (
                []
                if entry.kind == "adapt"
                else [set_from_data(entry.bands, Path(str(uncertainty_path)).parent)]
            )
            entries.append((entry, [entry.subject] * (entry.kind != "objective") + bands))

    def run(chosen: str) -> _T:
        with open_model(model_path, chosen) as model, attach(model) as robust:
            for entry, arguments in entries:
                with blaming(entry.where):
                    getattr(robust, _METHODS[entry.kind])(*arguments, **entry.options)
            return work(robust)

    if solver != "auto":
        return run(solver)
    try:
        return run("gurobi")
    except LicenceError as refusal:
        _log.info("Gurobi is missing, or its licence does not cover this work, so HiGHS takes it.")
        try:
            return run("highs")
        except UnsupportedError as obstacle:
            raise LicenceError(f"{refusal} But: {obstacle}") from None
