"""Models of Pyomo, PuLP and linopy. A tool's adapter is imported only once the user has passed one of its models."""

import re
from importlib import import_module
from typing import Any

from .. import solvers
from ..core.errors import UnsupportedError
from ..core.selection import modelling_tool
from ..solvers.interface import Host
from ..statements.named_data.data_protection import Source
from .host import ToolHost

_OLDEST = {"Pyomo": (6, 8, 1), "linopy": (0, 10)}  # as in setup.cfg


def host_for(model: Any) -> Host:
    """For a model of a tool or of a solver."""
    if (tool := modelling_tool(model)) is None:
        return solvers.host_for(model)
    _require_recent(tool)
    return ToolHost(import_module(f".{tool.lower()}", __name__).Adapter(model), tool)


def _require_recent(tool: str) -> None:
    """The user may have installed it without our extra."""
    version, oldest = getattr(import_module(tool.lower()), "__version__", ""), _OLDEST.get(tool, ())
    if (numbers := tuple(map(int, re.findall(r"\d+", version)))) and numbers < oldest:
        raise UnsupportedError(
            f"mb_lazy needs {tool} {'.'.join(map(str, oldest))} or later, and this is {version}. Upgrade it with: "
            f"pip install --upgrade {tool.lower()}"
        )


def own_data(host: Host) -> Source | None:
    """The named data that a model knows of by itself."""
    if not isinstance(host, ToolHost) or host.tool != "Pyomo":
        return None
    from .pyomo.parameters import Parameters

    return Parameters(host.adapter)  # type: ignore[arg-type]
