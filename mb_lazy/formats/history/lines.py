"""The lines of a delimited text, and which of them is the header."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from ...core.errors import InputError
from ...core.names import NameLookup
from .cells import is_date, is_missing, is_number, to_name


class Line(NamedTuple):
    number: int
    cells: list[str]

    @property
    def is_comment(self) -> bool:
        return bool(re.match(r"#( |$)|sep=", self.cells[0])) and not (self.cells[0] == "#" and self.cells[1:])


class Source(NamedTuple):
    """A CSV file, or a sheet written out as one."""

    name: str
    delimiter: str
    unit: str = "Line"

    def error(self, number: int, complaint: str) -> InputError:
        return InputError(f"{self.unit} {number} of {self.name} {complaint}")

    def lines(self, text: bytes, before: int) -> Iterator[Line]:
        """Those that are not blank. `before` lines of the file precede the text."""
        pieces = map(bytes.decode, io.BytesIO(text))
        reader = csv.reader(pieces, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        try:
            for row in reader:
                if any(cells := [cell.strip().strip("\u200b") for cell in row]):
                    yield Line(before + reader.line_num, cells)
        except csv.Error as error:
            raise self.error(
                before + reader.line_num, f"is not valid CSV ({error}). Check its quotes."
            ) from None


def find_delimiter(block: bytes) -> str:
    text = b"".join(islice(io.BytesIO(block), 200)).decode()
    if declared := re.match(r'"?sep=(.)"?\n', text):
        return declared[1]
    sample = [re.sub(r'"[^"]*"', "", line) for line in text.split("\n") if line.strip()]
    return next((mark for mark in "\t;|" if 2 * sum(mark in line for line in sample) > len(sample)), ",")


def find_header(head: list[Line], wanted: list[str], source: Source) -> Line:
    """Among the first lines. One that has all the `wanted` names needs no guessing."""
    lines = [line for line in head if not line.is_comment]
    for line in lines if wanted else ():
        names = _as_names(line)
        lookup = NameLookup(dict.fromkeys(names.cells, 0))
        is_candidate = line is lines[0] or not any(map(is_number, line.cells))
        if is_candidate and all(lookup.get(name) is not None for name in wanted):
            return names
    numbers = [sum(map(is_number, line.cells)) for line in lines]
    if not any(numbers):
        raise InputError(
            f"{source.name} holds no row of numbers. Separate plain numbers, without units, by commas, "
            "semicolons or tabs."
        )
    usual = Counter(filter(None, reversed(numbers))).most_common(1)[0][0]
    first = next(k for k, count in enumerate(numbers) if 2 * count > usual)
    filled = [sum(bool(cell) for cell in line.cells) for line in lines[: first + 1]]
    # A header of all columns but the first is as narrow as a title may be, but begins with an empty cell.
    widths = [count + (not line.cells[0]) for count, line in zip(filled[:first], lines, strict=False)]
    if max(widths, default=0) < max(numbers[first], min(filled[first], 2)) and _holds_keys(lines[first:]):
        return _as_names(lines[first])
    if not first:
        above = [line for line in head if line.number < lines[0].number and line.cells[0].startswith("# ")]
        if above and len(_as_names(above[-1]).cells) == len(lines[0].cells):  # as numpy.savetxt writes it
            return _as_names(Line(above[-1].number, [above[-1].cells[0][2:], *above[-1].cells[1:]]))
        raise source.error(
            lines[0].number,
            "holds numbers. Put a header of names above it, or if it is one, list them with --columns.",
        )

    def is_observation(k: int) -> bool:
        """One that has lost some or all of its numbers."""
        if any(is_date(a) and is_date(b) for a, b in zip(lines[k].cells, lines[first].cells, strict=False)):
            return True
        names = sum(not is_missing(cell) and not is_date(cell) for cell in lines[k].cells)
        return 2 * names <= usual or (k > 0 and numbers[k] > 0 and filled[k - 1] >= max(usual, filled[k] - 1))

    k = next((k for k in reversed(range(first)) if not is_observation(k)), first - 1)
    k = k if filled[k] >= filled[first - 1] - 1 else first - 1
    if k and filled[k - 1] >= max(filled[k], 3):
        raise InputError(
            f"{source.unit}s {lines[k - 1].number} and {lines[k].number} of {source.name} both look like headers. "
            "Keep the variable names, and delete the other."
        )
    return _as_names(lines[k])


def _holds_keys(lines: list[Line]) -> bool:
    """Whether the first line, although it is mostly numbers, names the columns: 0, 1, 2 or 2023, 2024."""
    if len(lines) < 2:
        return False
    top, below = (line.cells for line in lines[:2])
    keys, values = ([cell for cell in cells if is_number(cell)] for cells in (top, below))
    if not all(map(str.isdecimal, keys)) or len(set(keys)) < len(keys) or is_date(top[0]):
        return False
    if any(
        a and not (is_number(a) or is_date(a)) and (is_number(b) or is_date(b))
        for a, b in zip(top, below, strict=False)
    ):
        return True
    return not all(map(str.isdecimal, values)) or (_is_a_run(keys) and not _is_a_run(values))


def _is_a_run(cells: list[str]) -> bool:
    numbers = list(map(float, cells))
    are_years = all(1900 <= number <= 2200 for number in numbers)
    return all(b == a + 1 or (are_years and b > a) for a, b in pairwise(numbers))


def _as_names(line: Line) -> Line:
    """A name such as x[a,b] is put together again if it lacked its quotes."""
    names: list[str] = []
    for cell in line.cells:
        if names and names[-1].count("[") > names[-1].count("]"):
            names[-1] += "," + cell
        else:
            names.append(cell)
    is_closed = names[-1].count("[") <= names[-1].count("]")
    return Line(line.number, list(map(to_name, names if is_closed else line.cells)))
