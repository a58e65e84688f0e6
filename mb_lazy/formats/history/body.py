"""The lines below the header, block by block.

Reading cell by cell defines what a table may hold, and names the line of a mistake. pandas takes each large
block first, and hands it back if it holds anything but plain numbers.
"""

import io
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count, islice
from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from ..text import count_lines
from .cells import MISSING, SUMMARY, evident_mark, is_missing, is_number, to_number
from .lines import Line, Source

MOST_CELLS = 100_000_000
_WORTH_PANDAS = 2**19  # bytes; less is read before pandas is imported
_NO_MARK = "\x7f"

Block = tuple[Floats, list[Ints]]  # the last of these is each observation's line


class Labels:
    """A column of text: its distinct cells, numbered as they appear."""

    def __init__(self) -> None:
        self.numbers = defaultdict[str, int](count().__next__)

    def coded(self, cells: list[str]) -> Ints:
        distinct = dict.fromkeys(cells)
        composed = map(partial(unicodedata.normalize, "NFC"), map(str.strip, distinct))
        codes = dict(zip(distinct, map(self.numbers.__getitem__, composed), strict=True))
        return np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))


@dataclass
class Body:
    source: Source
    header: Line
    numeric: list[int]  # the positions of the columns to read as numbers
    labels: dict[int, Labels]  # and as text
    decimal: str | None
    allows_blanks: bool  # which become NaN
    allows_percent: bool

    def read(self, blocks: Iterable[bytes]) -> Block:
        """The numbers, and for each column of text the numbers of its cells. The blocks begin below the header."""
        table, coded, before = np.empty((0, len(self.numeric))), [], self.header.number
        for text in blocks:
            newlines = count_lines(text)
            values, codes = self._by_pandas(text, before, newlines) or self._cell_by_cell(text, before)
            start, before = len(table), before + newlines
            require_within_limit(
                (start + len(values)) * (len(self.numeric) + len(self.labels)), self.source.name
            )
            # Growing in place spares a copy of the whole.
            table.resize((start + len(values), len(self.numeric)), refcheck=False)
            table[start:] = values
            coded.append(codes)
        return table, [np.concatenate(column) for column in zip(*coded, strict=True)]

    def _observations(self, text: bytes, before: int) -> Iterator[Line]:
        width = len(self.header.cells)
        for line in self.source.lines(text, before):
            if any(line.cells[width:]) and not line.is_comment:
                raise self.source.error(
                    line.number,
                    f"has {len(line.cells)} cells, but the header has {width}. Name every column; with decimal "
                    "commas, separate the cells by semicolons.",
                )
            if not line.is_comment:
                yield Line(line.number, line.cells + [""] * (width - len(line.cells)))

    def _by_pandas(self, text: bytes, before: int, newlines: int) -> Block | None:
        if len(text) < _WORTH_PANDAS or (b"#" in text and re.search(rb'(?m)^[\t "]*#', text)):
            return None
        import pandas

        first = islice(self._observations(text, before), 20)
        self.decimal = self.decimal or evident_mark(line.cells[k] for line in first for k in self.numeric)
        width = len(self.header.cells)
        texts = {*self.labels, *range(width)[:2]}.difference(self.numeric)
        blanks: Any = dict.fromkeys(self.numeric, MISSING) if self.allows_blanks else None
        try:
            frame: Any = pandas.read_csv(
                io.BytesIO(text),
                sep=self.source.delimiter,
                header=None,
                decimal=self.decimal or _NO_MARK,
                converters=dict.fromkeys(texts, str),
                keep_default_na=False,
                na_values=blanks,
                na_filter=self.allows_blanks,
                skipinitialspace=True,
                low_memory=False,
            )
        except ValueError:
            return None
        if frame.shape[1] < width or any(
            (frame.pop(k).fillna("") != "").any() for k in frame.columns[width:]
        ):
            return None
        cells = {k: frame.pop(k).fillna("").tolist() for k in texts}
        values = (frame if self.numeric == list(frame.columns) else frame[self.numeric]).to_numpy()
        if not self._is_plain(values, list(cells.values())):
            return None
        if any(map(SUMMARY.match, {*cells.get(0, ()), *cells.get(1, ())})):
            return None
        lines = np.arange(before + 1, before + 1 + newlines + (not text.endswith(b"\n")))
        if len(lines) != len(values):  # some are blank
            lines = before + 1 + np.flatnonzero(list(map(bool, map(bytes.strip, text.split(b"\n")))))
        if len(lines) != len(values):  # a cell holds a newline
            lines = np.array([line.number for line in self._observations(text, before)])
        if len(lines) != len(values):
            return None
        return values, [*(labels.coded(cells[k]) for k, labels in self.labels.items()), lines]

    def _is_plain(self, values: Floats, texts: list[list[str]]) -> bool:
        if values.dtype.kind not in "if":
            return False
        if not self.allows_blanks:
            return bool(np.isfinite(values).all())
        # A line of nothing but separators is no observation, not even one with blanks.
        blank_rows = np.flatnonzero(np.isnan(values).all(axis=1))
        return not np.isinf(values).any() and all(any(cells[row] for cells in texts) for row in blank_rows)

    def _cell_by_cell(self, text: bytes, before: int) -> Block:
        lines = list(self._observations(text, before))
        self.decimal = self.decimal or self._decimal_mark(lines)
        values = np.empty((len(lines), len(self.numeric)))
        for row, line in zip(values, lines, strict=True):
            if any(map(SUMMARY.match, line.cells[:2])):
                raise self.source.error(line.number, "is a summary, not an observation. Delete it.")
            row[:] = [self._value(line, k) for k in self.numeric]
        codes = [labels.coded([line.cells[k] for line in lines]) for k, labels in self.labels.items()]
        return values, [*codes, np.array([line.number for line in lines], np.int64)]

    def _value(self, line: Line, k: int) -> float:
        cell, name = line.cells[k], self.header.cells[k][:80]
        value = to_number(cell, self.decimal or ".")
        if math.isfinite(value):
            if self.allows_percent or not cell.endswith("%"):
                return value
            complaint = (
                f"has {cell!r} for {name!r}. Say what the percentages are, with --values or values=: "
                "deviations (5% above the nominal value), ratios (105% of it) or absolute (the coefficient 0.05)."
            )
        elif not is_missing(cell):
            complaint = (
                f"has {cell[:40]!r} for {name!r}. Write a plain number, without a unit and with the same decimal "
                "mark as the rest, or leave the column out with --columns or columns=."
            )
        elif self.allows_blanks:
            return math.nan
        else:
            complaint = f"has no value for {name!r}. Fill it in, or pass --skip-blank or skip_blank=True."
        raise self.source.error(line.number, complaint)

    def _decimal_mark(self, lines: list[Line]) -> str | None:
        """None if no number has a mark."""
        if mark := evident_mark(line.cells[k] for line in lines for k in self.numeric):
            return mark
        cells = [(line.number, line.cells[k]) for line in lines for k in self.numeric]
        marked = [
            (number, cell) for number, cell in cells if ("." in cell or "," in cell) and is_number(cell)
        ]
        # Numbers with exactly three decimals would not stand beside a bare 991.
        has_hundreds = any(len(cell) == 3 and cell.isdecimal() for _, cell in cells)
        doubts_points = self.source.delimiter == ";" or (self.source.delimiter != "," and has_hundreds)
        for number, cell in marked:
            if "," in cell or doubts_points:
                raise self.source.error(
                    number,
                    f"has {cell!r}, and nothing shows whether its mark is decimal or a thousands separator. "
                    "Give the decimal mark with --decimal or decimal=.",
                )
        return "." if marked else None


def require_within_limit(cells: int, name: str, limit: int | None = None) -> None:
    if cells > (limit := limit or MOST_CELLS):
        raise InputError(
            f"{name} has more than {limit:,} cells to read, which is the limit. Keep fewer rows, "
            "or in a CSV file choose columns with --columns or columns=."
        )
