"""Solutions as users hand them over: by name, by variable, by position, or as a .sol file."""

import os
import re
from typing import Any

import numpy as np

from ..core.arguments import finite_array
from ..core.arrays import Floats
from ..core.errors import InputError, suggestion
from ..core.linear import LinearModel
from ..core.results import Result
from ..core.text import PathLike, read_text, write_text
from ..solvers.interface import Host
from ..uncertainty.selection import GONE, NameLookup

# Lines that solvers put before the values: HiGHS's raw style, SCIP's and MIPLIB's.
_PREAMBLE = re.compile(r"(=obj=|objective value:|solution status:).*", re.IGNORECASE)


def to_point(x: Any, model: LinearModel, host: Host) -> Floats:
    if isinstance(x, str | os.PathLike):
        return _by_name(read_solution(x), model, host, str(x))
    if isinstance(x, Result):
        if x.objective is None:
            raise InputError(f"The result has no solution: its status is {x.status}. Give one that has.")
        x = x.solution
    if hasattr(x, "keys") and not (hasattr(x, "to_numpy") and x.index.dtype.kind in "iu"):
        return _by_name(x, model, host, "x")
    values = finite_array("x", x)
    if values.shape == (model.width,):
        return values
    if values.shape != (model.visible.sum(),):
        raise InputError(
            f"x has {values.size} values but the model has {model.visible.sum()} variables. "
            "Give one for each, or a dict by name."
        )
    point = np.zeros(model.width)
    point[model.visible] = values
    return point


def _by_name(values: Any, model: LinearModel, host: Host, what: str) -> Floats:
    lookup, point = NameLookup(model.column_index), np.full(model.width, np.nan)
    keys, numbers = [key for key, _ in values.items()], [value for _, value in values.items()]
    for key, value in zip(keys, finite_array(f"The values of {what}", numbers).tolist(), strict=True):
        if isinstance(key, str):
            column = lookup.get(key)
            if column is None and key.startswith(("Rg", "MPS_Rg", "mb_lazy.")):
                continue  # a solver's own column
        else:
            found = host.keys("variable", key)
            column = int(host.locate("variable", found, model)[0]) if found and len(found) == 1 else None
        if column is None or column == GONE:
            raise InputError(
                f"{what} gives a value for {key!r}, which is no variable of the model."
                f"{suggestion(str(key), model.labels[:20_000])} Check that it belongs to this model."
            )
        point[column] = value
    missing = np.flatnonzero(np.isnan(point) & model.visible)
    if len(missing) and not getattr(values, "omits_zeros", False):
        raise InputError(
            f"{what} has no value for {model.labels[missing[0]]!r} ({len(missing)} missing in all). "
            "Give every variable a value, zeros included."
        )
    return np.nan_to_num(point)


class _Listing(dict[str, float]):
    omits_zeros = False


def read_solution(path: PathLike) -> dict[str, float]:
    lines = list(enumerate(read_text(path, "solution file", comment=r"^\s*#.*").split("\n"), 1))
    values = _Listing()
    for position, (_, line) in enumerate(lines):
        if found := re.fullmatch(r"# Columns (-?\d+)\s*", line):
            lines = lines[position + 1 : position + 1 + abs(int(found[1]))]
            break
    for number, line in lines:
        line = re.sub(r"\s+\(obj:[^)]*\)$", "", line.strip())
        if _PREAMBLE.fullmatch(line):
            values.omits_zeros = True  # the formats with such a line list nonzeros only
        elif line and not line.startswith("#"):
            try:
                name, text = line.rsplit(None, 1)
                value = float(text)
            except ValueError:
                raise InputError(
                    f"Line {number} of {path} is {line[:60]!r}. Each line must be a name and a number, "
                    "with a point for decimals."
                ) from None
            if name in values:
                raise InputError(f"Line {number} of {path} gives {name!r} a second value. Keep one.")
            values[name] = value
    return values


def write_solution(path: PathLike, result: Result) -> None:
    """Gurobi's .sol format."""
    lines = [f"# Objective value = {result.objective!r}", *(f"{k} {v!r}" for k, v in result.solution.items())]
    write_text(path, "\n".join(lines) + "\n")
