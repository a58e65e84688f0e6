"""A model file's contents as a Gurobi model."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import gurobipy as gp
import numpy as np
import scipy.sparse

from ...core.errors import InputError, UnsupportedError
from ...core.linear import LinearModel
from ...formats.model.parsed import GurobiOnly, ModelFile
from ...formats.text import PathLike
from .build import open_env, reworded_errors, senses_and_rhs, to_gurobi

_LONGEST_NAME = 255  # bytes
# Warnings that leave the model as the file meant it.
_HARMLESS = (
    "unconstrained row",
    "duplicate",
    "appears more than once",
    "zero or small",
    "same name",
    "names are ignored",
)


@contextmanager
def load(found: ModelFile, path: PathLike) -> Iterator[gp.Model]:
    longest = max([*found.linear.names, *found.linear.row_names, ""], key=len)
    if len(longest.encode()) > _LONGEST_NAME:
        raise UnsupportedError(
            f"{path} has the name {longest[:40]!r}..., longer than Gurobi allows. Shorten it, or use solver='highs'."
        )
    with open_env() as env:
        with reworded_errors():
            model = _read(found.gurobi_only, env, path) if found.gurobi_only else _built(found, env)
        with model:
            yield model


@contextmanager
def load_unchecked(text: str, path: PathLike) -> Iterator[gp.Model]:
    """An LP file that we cannot read ourselves."""
    with open_env() as env:
        with reworded_errors():
            model = _read(GurobiOnly("what we cannot read", ".lp", text + "\n", False), env, path)
        with model:
            yield model


def _built(found: ModelFile, env: gp.Env) -> gp.Model:
    linear = found.linear
    if not all(linear.row_names):
        linear = replace(linear, row_names=[name or f"R{k}" for k, name in enumerate(linear.row_names)])
    # gurobipy 13 takes an array of one number for a scalar, which makes numpy warn.
    is_loadable = hasattr(gp, "loadModel") and min(linear.width, linear.height) > 1
    model = _loaded_at_once(linear, env) if is_loadable else to_gurobi(linear, env)
    if found.hessian is not None:
        x = gp.MVar.fromlist(model.getVars()[: linear.width])
        model.setMObjective(found.hessian / 2, linear.cost, linear.offset, x, x, x)  # type: ignore[call-overload]
    model.update()
    return model


def _loaded_at_once(linear: LinearModel, env: gp.Env) -> gp.Model:
    """What `to_gurobi` builds, several times faster."""
    senses, rhs = senses_and_rhs(linear.row_lower, linear.row_upper)
    ptr, columns, values = linear.matrix
    matrix = scipy.sparse.csr_array((values, columns, ptr), (linear.height, linear.width)).tocsc()
    model = gp.loadModel(  # type: ignore[attr-defined]
        env=env,
        numvars=linear.width,
        numconstrs=linear.height,
        modelsense=int(linear.sense),
        objcon=linear.offset,
        obj=linear.cost,
        lb=linear.lower,
        ub=linear.upper,
        vtype=np.frombuffer(linear.kinds.encode(), "S1"),
        constr_csc=(matrix.data, matrix.indices, matrix.indptr),
        sense=senses,
        rhs=rhs,
    )
    model.setAttr("VarName", linear.names)
    model.setAttr("ConstrName", linear.row_names)
    ranged = np.flatnonzero((senses == "=") & (linear.row_lower < rhs)).tolist()
    rows = model.getConstrs() if ranged else []
    for row in ranged:
        span = rhs[row] - linear.row_lower[row]
        model.addVar(ub=span, name=f"Rg{linear.row_names[row]}", column=gp.Column([1.0], [rows[row]]))
    return model


def _read(source: GurobiOnly, env: gp.Env, path: PathLike) -> gp.Model:
    """By Gurobi's own reader, which tells only its log what it had against the file."""
    with tempfile.TemporaryDirectory() as folder:
        clean, log = Path(folder, "model" + source.suffix), Path(folder, "gurobi.log")
        clean.write_text(source.text, encoding="utf-8")
        for name, value in (("LogToConsole", 0), ("LogFile", str(log)), ("OutputFlag", 1)):
            env.setParam(name, value)
        try:
            model = gp.read(str(clean), env)
            model.Params.LogFile, model.Params.OutputFlag = "", 0
        except gp.GurobiError:
            model = None
        env.setParam("LogFile", "")
        env.setParam("OutputFlag", 0)
        lines = [line.strip() for line in log.read_text(errors="replace").split("\n")]
    doubts = [
        line
        for line in lines
        if line.startswith(("Warning", "Error")) and not any(h in line.lower() for h in _HARMLESS)
    ]
    if model is not None and not doubts:
        return model
    if model is not None:
        model.dispose()
    objection = doubts[0].replace(f" {clean}", "") if doubts else "it is not in this format"
    raise InputError(
        f"Only Gurobi reads {source.part} in {path}, and it objects: {objection}. Correct the file, or export it again."
    )
