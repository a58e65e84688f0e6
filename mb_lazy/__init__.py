"""Multi-band robust optimization for existing Gurobi and HiGHS models."""

from . import builders, plot
from .analysis.check import Check
from .analysis.conflict import Conflict
from .analysis.shadow_prices import ShadowPrices
from .calibration.outcome import Calibration
from .core import __version__ as __version__
from .core.errors import Error, InputError, LicenceError, ModelWarning, SolverError, UnsupportedError
from .core.results import Result, Status
from .files import solve_file
from .fitting.distributions import lognormal_db
from .fitting.observations import read_history
from .handle.robust_model import RobustModel, attach, trace
from .separation.uncertain_matrix import UncertainMatrix
from .simulation.simulate import Simulation
from .simulation.sweep import Sweep
from .solvers.connection import gurobi_connection
from .stating.description import Description
from .uncertainty.bands import Bands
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
    "plot",
    "read_history",
    "solve_file",
    "trace",
]
