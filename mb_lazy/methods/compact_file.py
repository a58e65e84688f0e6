"""The compact counterpart as a file."""

from functools import partial
from pathlib import Path

from ..core.errors import InputError, UnsupportedError
from ..core.options import Options
from ..formats.text import PathLike, replacing
from ..solvers.interface import Control, Host, Workspace
from ..statements.problem import Problem
from .cutting_planes.master import Master
from .job import Job
from .paper import PapersRLP


def write_compact(problem: Problem, host: Host, path: PathLike) -> None:
    if problem.stage is not None:
        raise UnsupportedError(
            "Exact variables have no compact form: it would need a copy of them for every scenario. Use rule='affine' "
            "for a model to write, or take the scenarios that matter from Result.scenarios."
        )
    if Path(path).suffix not in (".mps", ".lp"):
        raise InputError(f"Cannot tell the format of {path}. End its name in .mps or .lp.")
    with replacing(path) as scratch:
        host.write_with(problem.model, partial(_add_compact_form, problem, host), scratch)


def _add_compact_form(problem: Problem, host: Host, workspace: Workspace) -> None:
    job = Job(problem, workspace, partial(host.scratch, problem.model), Options("compact"), Control())
    Master(job, PapersRLP(job).plan())
