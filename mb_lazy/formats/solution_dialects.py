"""Solution files as other solvers write them, each known by how it begins."""

import json
import re
from collections.abc import Iterable
from itertools import takewhile
from xml.etree import ElementTree

from ..core.errors import InputError
from .text import PathLike

Line = tuple[int, str]  # its number in the file, and its text
Entry = tuple[str, str, str]  # where it stands, a name, and a value
Listing = tuple[Iterable[Entry], bool]  # and whether variables that are left out are zero

PREAMBLE = re.compile(r"=obj=|objective value:|solution status:", re.IGNORECASE)  # MIPLIB's and SCIP's
_HIGHS_COUNT = re.compile(r"# Columns (-?)(\d+)( sparse| partial)?")


def foreign_listing(lines: list[Line], path: PathLike) -> Listing | None:
    """None for a plain list of names and values."""
    first = lines[0][1]
    second = lines[1][1] if len(lines) > 1 else ""
    if first == "Model status" or any(_HIGHS_COUNT.fullmatch(line) for _, line in lines):
        return _highs(lines, path)
    if first == "Columns" and second.startswith("Index"):
        return _highs_table(lines, path), False
    if re.fullmatch(r"[A-Z].* - objective( value)? ++\S+", first):  # python-mip's has no "value"
        return _cbc(lines, path), True
    if re.match(r'\{\s*("|$)', first):
        return _json("\n".join(line for _, line in lines), path)
    if first.startswith(("<?xml", "<CPLEXSolution")):
        return _cplex("\n".join(line for _, line in lines), path), False
    if any(PREAMBLE.match(line) for _, line in lines):
        listed = [line for line in lines if not PREAMBLE.match(line[1]) and not line[1].startswith("#")]
        return _matches(r"(.*?\S)\s++(\S++)(?:\s++\(obj:[^)]*+\))?", listed, path), True
    if re.match(r"(c )?Problem:", first) and re.match(r"(c )?Rows:", second):
        raise InputError(
            f"{path} is in one of GLPK's styles, which drop either the names or most digits. "
            "Write a name and a value on each line."
        )
    return None


def _matches(pattern: str, lines: Iterable[Line], path: PathLike) -> list[Entry]:
    """The pattern's two groups are the name and the value."""
    entries = []
    for number, line in lines:
        if not (found := re.fullmatch(pattern, line)):
            raise InputError(
                f"Line {number} of {path} is {line[:60]!r}, where a variable and its value belong. "
                "Have the solver write the file again."
            )
        entries.append((f"Line {number}", found[1], found[2]))
    return entries


def _no_solution(path: PathLike) -> InputError:
    return InputError(f"{path} holds no values of variables. Write it after a solve that found a solution.")


def _highs(lines: list[Line], path: PathLike) -> Listing:
    for position, (_, line) in enumerate(lines):
        if line in ("# Dual solution values", "# Basis"):  # which have lists of columns too
            break
        if found := _HIGHS_COUNT.fullmatch(line):
            listed = lines[position + 1 : position + 1 + int(found[2])]
            if len(listed) < int(found[2]):
                raise InputError(
                    f"{path} is cut short: {line!r} is followed by {len(listed)}. Copy it again."
                )
            is_short = bool(found[1] or found[3])  # then a line may end with the column's index
            entries = _matches(r"(.*?\S)\s++(\S++)" + r"(?:\s++\d+)?" * is_short, listed, path)
            return entries, is_short and found[3] != " partial"
    raise _no_solution(path)


def _highs_table(lines: list[Line], path: PathLike) -> list[Entry]:
    listed = takewhile(lambda line: line[1] != "Rows", lines[2:])
    # Index, status, two bounds, value, dual value, type and name; an LP has no type, and a MIP no status or dual.
    row = r"\d+ ++(?:[A-Z]{2} ++)?\S++ ++\S++ ++(\S++) ++(?:.* )?(\S++)"
    return [(where, name, value) for where, value, name in _matches(row, listed, path)]


def _cbc(lines: list[Line], path: PathLike) -> list[Entry]:
    # On request CBC lists the rows first, and then counts from 0 again.
    start = max((k for k, (_, line) in enumerate(lines) if re.match(r"[* ]*0 ", line)), default=1)
    return _matches(r"[* ]*\d+\s+(\S+)\s+(\S+)\s+\S+", lines[start:], path)


def _json(text: str, path: PathLike) -> Listing:
    """Gurobi's, or what `mb-lazy solve --json` prints."""
    try:
        data = json.loads(text)
        if "Vars" in data:
            return [("An entry", str(entry["VarName"]), str(entry["X"])) for entry in data["Vars"]], True
        entries = [("An entry", name, str(value)) for name, value in data["solution"].items()]
    except json.JSONDecodeError as error:
        raise InputError(f"{path} is not valid JSON ({error.msg}). Copy it again.") from None
    except (KeyError, TypeError, AttributeError, RecursionError):
        raise _no_solution(path) from None
    if not entries:
        raise _no_solution(path)
    return entries, False


def _cplex(text: str, path: PathLike) -> list[Entry]:
    try:
        variables = ElementTree.fromstring(text).find(".//variables")  # a pool's first solution
    except ElementTree.ParseError as error:
        raise InputError(f"{path} is not valid XML ({error}). Copy it again.") from None
    if variables is None:
        raise _no_solution(path)
    return [("An entry", entry.get("name", ""), entry.get("value", "")) for entry in variables]
