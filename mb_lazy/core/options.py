"""The choices that the user has, which the calls and the command share."""

from dataclasses import dataclass
from typing import Literal, get_args

from .arguments import number_between
from .errors import require_choice

Method = Literal["auto", "cuts", "compact"]
NodeCuts = Literal["never", "root", "always"]
Engine = Literal["auto", "flow", "networkx"]
METHODS: tuple[str, ...] = get_args(Method)
NODE_CUTS: tuple[str, ...] = get_args(NodeCuts)
ENGINES: tuple[str, ...] = get_args(Engine)
SOLVERS = ("gurobi", "highs")
SPLITS = ("random", "time")  # of the observations, in calibrate
VALUES = ("absolute", "ratios", "deviations")  # what a history holds, if not the values themselves
EVERYTHING_ELSE = "*"  # as a key of `source`
NOMINAL, MULTI_BAND, BUDGET = "nominal", "multi-band", "Bertsimas-Sim"  # the families of a sweep
DEFAULT_FACTORS = (0.2, 0.4, 0.6, 0.8, 1.0, 1.25)


@dataclass(frozen=True)
class Options:
    """Those of one solve."""

    method: str = "auto"
    separation: str = "auto"
    node_cuts: str = "never"
    time_limit: float | None = None
    gap: float | None = None

    def __post_init__(self) -> None:
        require_choice("method", self.method, METHODS)
        require_choice("separation", self.separation, ENGINES)
        require_choice("node_cuts", self.node_cuts, NODE_CUTS)
        if self.time_limit is not None:
            number_between("time_limit", self.time_limit, 0)
        if self.gap is not None:
            number_between("gap", self.gap, 0, 1)
