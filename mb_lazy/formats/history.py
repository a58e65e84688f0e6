"""A table of observations from a CSV file, as spreadsheets in any locale save it."""

import csv
import io
import re
from collections import Counter

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from .text import PathLike, read_text

Line = tuple[int, list[str]]  # its number in the file, and its cells


def _number_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{grouping} \u00a0\u202f'\u2019]\d{{3}})+)"
    return re.compile(rf"[+\-\u2212]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][+-]?\d+)?")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_QUANTITY = re.compile(r"[^\w\s]{0,2}\s*[+-]?\d[\d.,]*\s*([^\W\d]{1,6}|[^\w\s])?|[A-Z]{3} [\d.,]+")
_DATE_OR_TIME = re.compile(
    r".*(\d{1,4}[-./]\w{1,3}[-./]\d{1,4}|\d:\d\d|\d{4}-\d\d|[^\W\d]{3}\.?,? (\d\d?,? )?\d{4}).*"
)
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
_COUNTERS = {
    "",
    "date",
    "datum",
    "time",
    "timestamp",
    "datetime",
    "year",
    "month",
    "week",
    "day",
    "index",
    "id",
    "unnamed: 0",
}
_SUMMARY = re.compile(r"(grand |sub)?(totals?|summe?|mean|average|median|gesamt)\b.*", re.IGNORECASE)


def read_csv(path: PathLike, decimal: str | None = None) -> tuple[tuple[str, ...], Floats]:
    """Column names and values, without titles above the header, blank rows, and date or label columns."""
    lines, delimiter = _split(read_text(path, "CSV file", comment=r"^\s*#.*"), path)
    header, data = _header_and_data(lines, path)
    kept = [k for k in range(len(header[1])) if _holds_coefficients(k, header, data, path)]
    names = [header[1][k] for k in kept]
    if not names:
        raise InputError(
            f"{path} has no column of numbers. Give each coefficient a column, with its name on top."
        )
    if (repeat := Counter(names).most_common(1)[0])[1] > 1:
        raise InputError(
            f"Line {header[0]} of {path} names two columns {repeat[0]!r}. Give each its own name."
        )
    cells = [(number, header[1][k], row[k]) for number, row in data for k in kept]
    decimal = decimal or _decimal_mark(cells, delimiter, path)
    plain = str.maketrans(
        {decimal: ".", "\u2212": "-"} | dict.fromkeys(" \u00a0\u202f'\u2019" + ".,".replace(decimal, ""))
    )
    values = []
    for number, name, cell in cells:
        if not _NUMBER[decimal].fullmatch(cell) or not np.isfinite(value := float(cell.translate(plain))):
            raise InputError(_not_a_number(path, number, name, cell))
        values.append(value)
    return tuple(names), np.array(values).reshape(len(data), len(names))


def _not_a_number(path: PathLike, number: int, name: str, cell: str) -> str:
    if cell.lower() in _MISSING:
        return f"Line {number} of {path} has no value for {name!r}. Fill it in, or delete that line."
    return (
        f"Line {number} of {path} has {cell[:40]!r} for {name!r}. Write a plain number, without a unit and with "
        "the same decimal mark as the rest, or delete that line."
    )


def _is_number(cell: str) -> bool:
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def _split(text: str, path: PathLike) -> tuple[list[Line], str]:
    declared = re.match(r'"?sep=(.)"?\n', text)
    sample = [re.sub(r'"[^"]*"', "", line) for line in text.split("\n", 200)[:200] if line.strip()]
    usual = (mark for mark in "\t;|" if 2 * sum(mark in line for line in sample) > len(sample))
    delimiter = declared[1] if declared else next(usual, ",")
    reader, lines = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True), []
    try:
        for row in reader:
            cells = [cell.strip().strip("\u200b") for cell in row]
            if (any(cells) and not re.match(r"#( |$)|sep=", cells[0])) or (
                cells[:1] == ["#"] and len(cells) > 1
            ):
                lines.append((reader.line_num, cells))
    except csv.Error as error:
        raise InputError(
            f"Line {reader.line_num} of {path} is not valid CSV ({error}). Check its quotes."
        ) from None
    return lines, delimiter


def _header_and_data(lines: list[Line], path: PathLike) -> tuple[Line, list[Line]]:
    numbers = [sum(map(_is_number, cells)) for _, cells in lines[:200]]
    usual = Counter(count for count in numbers if count).most_common(1)
    if not usual:
        raise InputError(
            f"{path} holds no row of numbers. Separate plain numbers by commas, semicolons or tabs."
        )
    first = next(k for k, count in enumerate(numbers) if 2 * count > usual[0][0])
    # A row that is only partly numbers is a damaged observation, not the header.
    while first > 1 and numbers[first - 1] and sum(map(bool, lines[first - 2][1])) >= usual[0][0]:
        first -= 1
    if first == 0:
        raise InputError(
            f"Line {lines[0][0]} of {path} holds numbers. Put a header of variable names above it."
        )
    if first > 1 and sum(map(bool, lines[first - 2][1])) >= max(sum(map(bool, lines[first - 1][1])), 3):
        raise InputError(
            f"Lines {lines[first - 2][0]} and {lines[first - 1][0]} of {path} both look like headers. "
            "Keep the variable names, and delete the other."
        )
    (header_number, names), data = lines[first - 1], []
    for number, cells in lines[first:]:
        if any(cells[len(names) :]):
            raise InputError(
                f"Line {number} of {path} has {len(cells)} cells, but the header on line {header_number} has "
                f"{len(names)}. Name every column; with decimal commas, separate the cells by semicolons."
            )
        if any(map(_SUMMARY.fullmatch, cells[:2])):
            raise InputError(f"Line {number} of {path} is a summary, not an observation. Delete it.")
        data.append((number, (cells + [""] * len(names))[: len(names)]))
    return (header_number, names), data


def _holds_coefficients(k: int, header: Line, data: list[Line], path: PathLike) -> bool:
    name, cells = header[1][k], [row[k] for _, row in data]
    if not any(map(_is_number, cells)):
        if not any(cells) and not name:
            return False
        is_label = all(
            _DATE_OR_TIME.fullmatch(cell) or not _QUANTITY.fullmatch(cell) for cell in cells
        ) and any(cell.lower() not in _MISSING for cell in cells)
        return not is_label  # if kept, its first cell is reported
    if name.casefold() in _COUNTERS | {"#"} and all(cell.replace(".", "", 1).isdecimal() for cell in cells):
        steps = np.diff([float(cell) for cell in cells])
        if (steps > 0).all() or (steps < 0).all() or name.casefold() in ("date", "datum", "timestamp"):
            return False
    if not name:
        raise InputError(f"Column {k + 1} of {path} has no name on line {header[0]}. Name it, or delete it.")
    return True


def _decimal_mark(cells: list[tuple[int, str, str]], delimiter: str, path: PathLike) -> str:
    doubtful = None
    for number, _, cell in cells:
        if "." in cell or "," in cell:
            fitting = [mark for mark in ".," if _NUMBER[mark].fullmatch(cell)]
            if len(fitting) == 1:
                return fitting[0]
            if fitting and ("," in cell or delimiter == ";"):
                doubtful = doubtful or (number, cell)
    if doubtful:
        raise InputError(
            f"Line {doubtful[0]} of {path} has {doubtful[1]!r}, and nothing shows whether its mark is decimal or "
            "groups thousands. Pass --decimal, or save the file with commas between cells and points in numbers."
        )
    return "."
