"""Multi-band robust optimization for existing Gurobi and HiGHS models."""

from . import builders
from .analysis import plot
from .analysis.check import Check
from .analysis.explain import Conflict, ShadowPrices
from .analysis.simulate import Simulation
from .analysis.sweep import Sweep
from .core import __version__ as __version__
from .core.errors import Error, InputError, LicenceError, SolverError, UnsupportedError
from .core.results import Result, Status
from .files import solve_file
from .handle import RobustModel, attach
from .separation.standalone import UncertainMatrix
from .uncertainty.bands import Bands
from .uncertainty.distributions import lognormal_db
from .uncertainty.oracle import Oracle

__all__ = [
    "Bands",
    "Check",
    "Conflict",
    "Error",
    "InputError",
    "LicenceError",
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
    "lognormal_db",
    "plot",
    "solve_file",
]
