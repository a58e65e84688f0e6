"""Model files read by Gurobi."""

from pathlib import Path

import gurobipy as gp

from .build import reworded_errors

# Warnings that leave the model as the file meant it.
_HARMLESS = (
    "unconstrained row",
    "names are ignored",
    "duplicate",
    "appears more than once",
    "zero or small",
    "same name",
)


def open_env(log: Path) -> gp.Env:
    with reworded_errors():
        return gp.Env(params={"LogToConsole": 0, "LogFile": str(log)})


def read(path: Path, env: gp.Env, log: Path) -> tuple[gp.Model | None, str]:
    """The model, or else what Gurobi had against the file."""
    try:
        model = gp.read(str(path), env)
    except gp.GurobiError:
        model = None
    env.setParam("LogFile", "")
    env.setParam("OutputFlag", 0)
    lines = [line.strip() for line in log.read_text(errors="replace").split("\n")]
    if model is None:
        first = next((k for k, line in enumerate(lines) if line.startswith("Error")), len(lines))
        return None, " ".join(filter(None, lines[first : first + 3])) or "it is not in this format"
    model.Params.LogFile, model.Params.OutputFlag = "", 0
    doubts = [s for s in lines if s.startswith("Warning") and not any(h in s.lower() for h in _HARMLESS)]
    if path.suffix == ".lp":
        # Gurobi takes "3x", and a constant on its own, for the name of a variable.
        names = model.getAttr("VarName", model.getVars())
        doubts += [f"it takes {name!r} for a variable" for name in names if name[0] in "0123456789."]
    if doubts:
        model.dispose()
        return None, doubts[0]
    return model, ""
