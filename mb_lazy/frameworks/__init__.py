"""Models of Pyomo, PuLP and linopy. A tool's adapter is imported only once the user has passed one of its models."""

from importlib import import_module
from typing import Any

from .. import solvers
from ..core.selection import modelling_tool
from ..solvers.interface import Host
from ..statements.named_data.data_protection import Source
from .host import ToolHost


def host_for(model: Any) -> Host:
    """For a model of a tool or of a solver."""
    if (tool := modelling_tool(model)) is None:
        return solvers.host_for(model)
    return ToolHost(import_module(f".{tool.lower()}", __name__).Adapter(model), tool)


def own_data(host: Host) -> Source | None:
    """The named data that a model knows of by itself."""
    if not isinstance(host, ToolHost) or host.tool != "Pyomo":
        return None
    from .pyomo.parameters import Parameters

    return Parameters(host.adapter)  # type: ignore[arg-type]
