"""Copies of the user's model, which have all its settings and none of its helpers, and write no file."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import gurobipy as gp

from ...core.errors import SolverError
from ...core.linear import LinearModel
from ..connection import Connection, current_connection, gurobi_connection
from ..interface import Workspace
from .attributes import hints, mip_starts, set_mip_starts
from .build import open_env, reworded_errors
from .helpers import Helpers
from .parameters import (
    NO_OUTPUT,
    Parameters,
    changed_parameters,
    objective_parameters,
    set_objective_parameters,
)
from .workspace import GurobiWorkspace

_VARIABLE = re.compile(r"\bvariable_(\d+)\b")
# Comments, the variables' domains, and the zero costs by which the file declares a variable.
_IDLE = re.compile(
    r"^\\.*|^(Bounds|Binaries|Generals|Semi-continuous)\n([ \\].*\n)*|[+-]?\s*(?<![\w.])0 variable_\d+\b",
    re.MULTILINE,
)


@dataclass(frozen=True, eq=False)
class _Extras:
    """What neither `copy()` nor a file is sure to carry over, by position."""

    attributes: list[tuple[str, str, list[Any]]]
    starts: list[list[float]]
    by_objective: list[Parameters]

    @classmethod
    def of(cls, model: gp.Model) -> "_Extras":
        attributes = [(a.name, a.lister, a.values) for a in hints(model, ("getVars", "getConstrs"))]
        return cls(attributes, mip_starts(model), objective_parameters(model))

    def give_to(self, model: gp.Model) -> None:
        for name, lister, values in self.attributes:
            model.setAttr(name, getattr(model, lister)(), values)
        model.update()
        set_mip_starts(model, self.starts)
        set_objective_parameters(model, self.by_objective)


@contextmanager
def private_copy(model: gp.Model, helpers: Helpers) -> Iterator[gp.Model]:
    model.update()
    with model.copy() as copy:
        for name, value in (NO_OUTPUT | helpers.original_parameters | NO_OUTPUT).items():
            copy.setParam(name, value)
        _Extras.of(model).give_to(copy)
        (rows, columns), all_rows, all_columns = helpers.positions(), copy.getConstrs(), copy.getVars()
        for column, name, value in helpers.hidden_bounds():
            all_columns[column.index].setAttr(name, value)
        Helpers([all_columns[j] for j in columns], [all_rows[i] for i in rows]).remove_from(copy)
        yield copy


@dataclass(frozen=True, eq=False)
class GurobiBlueprint:
    """A model in writing, for a thread or process that needs an environment of its own."""

    linear: LinearModel
    mps: bytes
    rhs: list[float]
    parameters: Parameters
    extras: _Extras
    connection: Connection

    @classmethod
    def of(cls, copy: gp.Model, linear: LinearModel) -> "GurobiBlueprint":
        rows, extras = copy.getConstrs(), _Extras.of(copy)
        rhs, parameters = copy.getAttr("RHS", rows), changed_parameters(copy)
        # MPS would move lazy rows to the end, lose those without a limit, and garble some names.
        copy.Params.IgnoreNames = 0
        copy.setAttr("Lazy", rows, [0] * len(rows))
        copy.setAttr("RHS", rows, [0.0] * len(rows))
        copy.setAttr("VarName", copy.getVars(), _numbered("C", copy.NumVars))
        copy.setAttr("ConstrName", rows, _numbered("R", len(rows)))
        with tempfile.TemporaryDirectory() as folder, reworded_errors():
            copy.write(str(path := Path(folder, "model.mps")))
            return cls(linear, path.read_bytes(), rhs, parameters, extras, current_connection())

    @contextmanager
    def workspace(self, linear: LinearModel | None = None) -> Iterator[Workspace]:
        with gurobi_connection(self.connection):
            env = open_env(**NO_OUTPUT)  # a file gurobi.env may have set any of them
        with env, self._read(env) as model:
            rows = model.getConstrs()
            names = model.getAttr("VarName", model.getVars()) + model.getAttr("ConstrName", rows)
            if names != _numbered("C", self.linear.own_width) + _numbered("R", self.linear.own_height):
                raise SolverError("Gurobi reordered the model on its way to a worker. Use no executor.")
            model.setAttr("RHS", rows, self.rhs)
            for name, value in self.parameters.items():
                model.setParam(name, value)
            self.extras.give_to(model)
            yield GurobiWorkspace(model, linear or self.linear, Helpers(), is_copy=True)

    def _read(self, env: gp.Env) -> gp.Model:
        with tempfile.TemporaryDirectory() as folder, reworded_errors():
            (path := Path(folder, "model.mps")).write_bytes(self.mps)
            return gp.read(str(path), env)


def _numbered(letter: str, count: int) -> list[str]:
    return [f"{letter}{k}" for k in range(count)]


def nonlinear_text(model: gp.Model) -> tuple[str, list[gp.Var]]:
    """A copy without the linear parts in LP format, which covers every kind of constraint; and its variables."""
    with reworded_errors(), model.copy() as copy, tempfile.TemporaryDirectory() as folder:
        for name, value in (NO_OUTPUT | {"IgnoreNames": 0}).items():
            copy.setParam(name, value)
        columns, variables = copy.getVars(), model.getVars()
        copy.remove(copy.getConstrs())
        copy.setAttr("VarName", columns, [f"variable_{j}" for j in range(len(columns))])
        if not copy.IsMultiObj:
            priced = [column for column in columns if column.Obj]
            copy.setAttr("Obj", priced, [0.0] * len(priced))
            copy.ObjCon = 0.0
        copy.write(str(path := Path(folder, "part.lp")))
        text = _IDLE.sub("", path.read_text("utf-8", "replace"))
    used = [variables[j] for j in sorted(set(map(int, _VARIABLE.findall(text))))]
    return _VARIABLE.sub(lambda found: variables[int(found[1])].VarName, text), used
