"""The part of a Gurobi model that is neither a linear row nor its one linear objective."""

import re
import tempfile
from pathlib import Path

import gurobipy as gp

from .build import reworded_errors
from .parameters import NO_OUTPUT

_VARIABLE = re.compile(r"\bvariable_(\d+)\b")
# Comments, the variables' domains, and the zero costs by which the file declares a variable.
_IDLE = re.compile(
    r"^\\.*|^(Bounds|Binaries|Generals|Semi-continuous)\n([ \\].*\n)*|[+-]?\s*(?<![\w.])0 variable_\d+\b",
    re.MULTILINE,
)


def constraint_names(model: gp.Model) -> list[str]:
    return [row.GenConstrName for row in model.getGenConstrs()] + [row.QCName for row in model.getQConstrs()]


def as_text(model: gp.Model) -> tuple[str, list[gp.Var]]:
    """In LP format, which covers every kind of constraint that Gurobi has or gains; and its variables."""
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
