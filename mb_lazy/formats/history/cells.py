"""What one cell of a table holds, as spreadsheets in any locale write it."""

import math
import re
from collections.abc import Iterable

_GROUPING = " \u00a0\u202f'\u2019"


def _number_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{grouping}{_GROUPING}]\d{{3}})+)"
    return re.compile(rf"[+\-\u2212]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][+-]?\d+)?(\s?%)?")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_PLAIN = {
    mark: str.maketrans({mark: ".", "\u2212": "-"} | dict.fromkeys(_GROUPING + "%" + ".,".replace(mark, "")))
    for mark in ".,"
}
_MONTH = r"(jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[^\W\d]*"
_DATE = re.compile(
    r"([^\W\d]+\.?,? )?(\d{1,4}([-./])\d\d?\3\d{1,4}|\d{1,4}[-./ ]+[^\W\d]{3,}[-./, ]+\d{2,4}|\d{8}T\d+"
    r"|[^\W\d]{3,}\.? \d\d?(st|nd|rd|th)?,? \d{4}|\d{4}年\d\d?月.*)(\W.*|T.*)?"
    rf"|(19|20)\d\d([-/]\d\d|[- ]?[QWHM]\d\d?)|(\d\d?/|[QWH]\d\d?[-/ ])(19|20)\d\d"
    rf"|{_MONTH}[-./, ]+\d{{1,4}}|\d\d?[-. ]+{_MONTH}",
    re.IGNORECASE,
)
# A number with a unit, a currency or brackets, or a duration such as 4:10.
QUANTITY = re.compile(r"[^\w]{0,3}\d.*|[A-Z]{1,3}[^\w-]{1,2}-?\d[\d., ]*|\D*\d+[.,:]\d+\D*")
# What looks like one, but is a label: 1st shift, v1.2, 2025-001, 08:00-09:00, 3 people ill or 3fa9c1.
LABEL = re.compile(
    r"\d+(st|nd|rd|th)\b.*|[^\W\d]\d+(\.\d+)+|[\d:]{3,}(-[\d:]+)+|\d+( [^\W\d]+){2,}|(?=.*[a-f]\d)[\da-f-]{6,}"
)
CLOCK = re.compile(r"([01]?\d|2[0-4]):[0-5]\d(:[\d.]+)?( ?[AP]M)?", re.IGNORECASE)
GAP_MARKS = (".", "..", "...", "\u2026", ":")  # as statistics offices and packages write them
MISSING = ("", "NA", "N/A", "#N/A", "NaN", "null", "None", "-", *GAP_MARKS)
_MISSING = {word.lower() for word in MISSING}
SUMMARY = re.compile(r"\s*(grand |sub)?(totals?|summe?|mean|average|median|gesamt)\b", re.IGNORECASE)


def is_number(cell: str) -> bool:
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def to_number(cell: str, decimal: str) -> float:
    """NaN if it is none."""
    if not _NUMBER[decimal].fullmatch(cell):
        return math.nan
    return float(cell.translate(_PLAIN[decimal])) / (100 if cell.endswith("%") else 1)


def evident_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that can be read in only one way."""
    for cell in cells:
        if "." in cell or "," in cell:
            fitting = [mark for mark in ".," if _NUMBER[mark].fullmatch(cell)]
            if len(fitting) == 1:
                return fitting[0]
    return None


def to_name(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it as a formula."""
    return cell[1:] if re.match(r"'+(\s*[=+\-@]|[\t\n])", cell) else cell
