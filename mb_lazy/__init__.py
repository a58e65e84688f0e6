"""Multi-band robust optimization for existing Gurobi and HiGHS models."""

from . import builders, plot
from .analysis.calibration.outcome import Calibration
from .analysis.check import Check
from .analysis.conflict import Conflict
from .analysis.rolling.run import Rolling
from .analysis.shadow_prices import ShadowPrices
from .analysis.simulation.simulate import Simulation
from .analysis.simulation.sweep import Sweep
from .core import __version__ as __version__
from .core.errors import Error, InputError, LicenceError, ModelWarning, SolverError, UnsupportedError
from .core.results import Result, Status
from .handle.files import on_files, solve_file
from .handle.robust_model import RobustModel, attach, trace
from .handle.uncertain_matrix import UncertainMatrix
from .solvers.connection import gurobi_connection
from .statements.description import Description
from .statements.named_data.past import past
from .uncertainty.bands import Bands
from .uncertainty.fitting.distributions import lognormal_db
from .uncertainty.fitting.observations import read_history
from .uncertainty.listed import Scenarios
from .uncertainty.oracle import Oracle

__all__ = [
    "Bands",
    "Calibration",
    "Check",
    "Conflict",
    "Description",
    "Error",
    "InputError",
    "LicenceError",
    "ModelWarning",
    "Oracle",
    "Result",
    "RobustModel",
    "Rolling",
    "Scenarios",
    "ShadowPrices",
    "Simulation",
    "SolverError",
    "Status",
    "Sweep",
    "UncertainMatrix",
    "UnsupportedError",
    "attach",
    "builders",
    "gurobi_connection",
    "lognormal_db",
    "on_files",
    "past",
    "plot",
    "read_history",
    "solve_file",
    "trace",
]
