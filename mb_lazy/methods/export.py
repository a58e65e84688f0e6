"""The compact counterpart as a file."""

from functools import partial
from pathlib import Path

from ..core.errors import InputError
from ..core.text import PathLike, replacing
from ..separation.separator import Separator
from ..solvers.interface import Host, Workspace
from .master import Master
from .plan import make_plan
from .problem import Problem


def write_compact(problem: Problem, host: Host, path: PathLike) -> None:
    if Path(path).suffix not in (".mps", ".lp"):
        raise InputError(f"Cannot tell the format of {path}. End its name in .mps or .lp.")
    with replacing(path) as scratch:
        host.write_with(problem.model, partial(_add_compact_form, problem), scratch)


def _add_compact_form(problem: Problem, workspace: Workspace) -> None:
    separator = Separator(problem.rows)
    Master(problem, separator, workspace, make_plan(problem, separator, workspace, "compact", None), None)
