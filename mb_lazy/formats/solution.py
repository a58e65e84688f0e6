"""Solution files: a name and a value on each line."""

import re

from ..core.errors import InputError
from ..core.results import Result
from .text import PathLike, read_text, write_text

# Lines that solvers put before the values: HiGHS's raw style, SCIP's and MIPLIB's.
_PREAMBLE = re.compile(r"(=obj=|objective value:|solution status:).*", re.IGNORECASE)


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
