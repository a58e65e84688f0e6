"""A Gurobi model in writing, for a thread or process that needs an environment of its own."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import gurobipy as gp

from ...core.linear import LinearModel
from ..interface import Workspace
from .build import silent_env
from .helpers import Helpers
from .workspace import GurobiWorkspace


@dataclass(frozen=True, eq=False)
class GurobiBlueprint:
    linear: LinearModel
    files: dict[str, bytes]

    @classmethod
    def of(cls, copy: gp.Model, linear: LinearModel) -> "GurobiBlueprint":
        copy.Params.LogFile = ""
        # Plain names, because MPS has no room for spaces or repeats.
        copy.setAttr("VarName", copy.getVars(), [f"C{j}" for j in range(copy.NumVars)])
        copy.setAttr("ConstrName", copy.getConstrs(), [f"R{i}" for i in range(copy.NumConstrs)])
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, name) for name in ("model.mps", "model.prm")]
            for path in paths:
                copy.write(str(path))
            return cls(linear, {path.name: path.read_bytes() for path in paths})

    @contextmanager
    def workspace(self) -> Iterator[Workspace]:
        with tempfile.TemporaryDirectory() as folder, silent_env() as env:
            for name, content in self.files.items():
                Path(folder, name).write_bytes(content)
            with gp.read(str(Path(folder, "model.mps")), env) as model:
                model.read(str(Path(folder, "model.prm")))
                yield GurobiWorkspace(model, self.linear, Helpers())
