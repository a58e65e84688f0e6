"""The user's choices about a solve."""

from dataclasses import dataclass
from typing import Literal, get_args

from ..core.arguments import number_between
from ..core.errors import require_choice
from ..separation.separator import ENGINES

Method = Literal["auto", "cuts", "compact"]
NodeCuts = Literal["never", "root", "always"]
METHODS: tuple[str, ...] = get_args(Method)
NODE_CUTS: tuple[str, ...] = get_args(NodeCuts)


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    separation: str = "auto"
    node_cuts: str = "never"
    time_limit: float | None = None

    def __post_init__(self) -> None:
        require_choice("method", self.method, METHODS)
        require_choice("separation", self.separation, ENGINES)
        require_choice("node_cuts", self.node_cuts, NODE_CUTS)
        if self.time_limit is not None:
            number_between("time_limit", self.time_limit, 0)
