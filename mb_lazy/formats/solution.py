"""Solution files: a name and a value on each line, as Gurobi writes them."""

import json
import re
from collections.abc import Iterator

from ..core.errors import InputError
from ..core.results import Result
from .solution_dialects import PREAMBLE, Entry, Line, foreign_listing
from .text import PathLike, read_text, within_memory, write_text

# Without this line a quotation mark is part of the name, as it is for Gurobi.
_QUOTING = "# Names in quotation marks are JSON strings."
_RULE = "# mb_lazy rule "  # a comment to other readers; then [variable, entry, slope], or [variable] for none


class Listing(dict[str, float]):
    omits_zeros = False
    rules: dict[str, dict[str, float]]


@within_memory
def read_solution(path: PathLike) -> Listing:
    text = read_text(path, "solution file", comment=r"^\s*#.*")
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    values = Listing()
    values.rules = _rules(lines, path)
    entries, values.omits_zeros = foreign_listing(lines, path) or (_entries(lines, path), False)
    for where, name, number in entries:
        if name in values:
            raise InputError(f"{where} of {path} gives {name!r} a second value. Keep one.")
        try:
            values[name] = float(number)
        except ValueError:
            raise InputError(
                f"{where} of {path} has {number[:40]!r} where the value belongs. Each line must be a name "
                "and a number, with a point for decimals."
            ) from None
    return values


def _rules(lines: list[Line], path: PathLike) -> dict[str, dict[str, float]]:
    rules: dict[str, dict[str, float]] = {}
    for number, line in (line for line in lines if line[1].startswith(_RULE)):
        try:
            found = json.loads(line.removeprefix(_RULE))
        except (ValueError, RecursionError):
            found = None
        match found:
            case [str(name)]:
                rules.setdefault(name, {})
            case [str(name), str(entry), int() | float() as slope] if abs(slope) < 1e300:
                rules.setdefault(name, {})[entry] = float(slope)
            case _:
                raise InputError(f"Line {number} of {path} is a damaged rule. Write the solution again.")
    return rules


def _entries(lines: list[Line], path: PathLike) -> Iterator[Entry]:
    quoting = any(line == _QUOTING for _, line in lines)
    for number, line in lines:
        if line.startswith("#"):
            continue
        try:
            name, value = line.rsplit(None, 1)
            if value.startswith("(obj:"):  # as SCIP ends its lines
                name, value = name.rsplit(None, 1)
            name = json.loads(name) if quoting and name.startswith('"') else name
        except ValueError:
            raise InputError(
                f"Line {number} of {path} is {line[:60]!r}. Each line must be a name, a space and a number."
            ) from None
        yield f"Line {number}", name, value


def write_solution(path: PathLike, result: Result) -> None:
    lines = [f"# Objective value = {result.objective!r}"]
    if not all(map(_is_plain, result.solution)):
        lines.append(_QUOTING)
    for name, value in result.solution.items():
        lines.append(f"{name if _is_plain(name) else json.dumps(name)} {value!r}")
    for name, rule in result.rules.items():
        terms = [[name, *term] for term in rule.items()] or [[name]]
        lines += [_RULE + json.dumps(term) for term in terms]
    write_text(path, "\n".join(lines) + "\n")


def _is_plain(name: str) -> bool:
    """Whether the name reads back without quotation marks."""
    return name.isprintable() and bool(re.fullmatch(r'[^ #"](.*[^ ])?', name)) and not PREAMBLE.match(name)
