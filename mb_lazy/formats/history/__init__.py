"""A table of observations from a CSV file or a workbook."""

from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.errors import InputError
from ..text import PathLike, utf8_blocks, within_memory
from . import columns, long_table, timeline, workbook
from .body import Body, Labels
from .lines import Line, Source, find_delimiter, find_header
from .timeline import Timeline


class Choices(NamedTuple):
    """As `read_history` describes them."""

    columns: list[str] | None = None
    long: list[str] | None = None
    sheet: str | None = None
    decimal: str | None = None
    skip_blank: bool = False
    allows_percent: bool = False
    is_local: bool = False  # whether times stay as the clock showed them, rather than become UTC


@within_memory
def read_table(path: PathLike, choices: Choices) -> tuple[list[str], Floats, Timeline]:
    """The names of the coefficients, a row of values for each observation, and when each was made."""
    source, text, rest = _opened(path, choices)
    head = list(islice(source.lines(text, 0), max(20, min(200, 2**14 // _width(text, source)))))
    header = find_header(head, choices.long or choices.columns or [], source)
    below = (text.split(b"\n", header.number)[header.number :] or [b""])[0]
    first = [line.cells for line in head if line.number > header.number and not line.is_comment]
    return _table(source, header, first, chain([below], rest), choices)


def _width(text: bytes, source: Source) -> int:
    """About how many cells a line has."""
    return 1 + text.count(source.delimiter.encode(), 0, 2**16) // (1 + text.count(b"\n", 0, 2**16))


def _opened(path: PathLike, choices: Choices) -> tuple[Source, bytes, Iterator[bytes]]:
    """The first block of text, and the others."""
    if Path(path).suffix.lower() in workbook.SUFFIXES:
        blocks = workbook.sheet_blocks(path, choices.sheet, choices.decimal or ".")
        return Source(str(path), ",", "Row"), next(blocks, b""), blocks
    if choices.sheet is not None:
        raise InputError(f"{path} has no sheets, since it is no workbook. Drop --sheet or sheet=.")
    blocks = _with_whole_quotes(utf8_blocks(path, "CSV file", comment=r"^\s*#.*"))
    text = next(blocks, b"")
    if not text or text.isspace():
        text += b"".join(blocks)
    return Source(str(path), find_delimiter(text)), text, blocks


def _with_whole_quotes(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """A quoted cell may hold a newline, where no block must end."""
    for block in blocks:
        parts, quotes = [block], block.count(b'"') if b'"' in block else 0
        while quotes % 2 and (more := next(blocks, b"")):
            parts.append(more)
            quotes += more.count(b'"')
        yield b"".join(parts)


def _table(
    source: Source, header: Line, first: list[list[str]], blocks: Iterator[bytes], choices: Choices
) -> tuple[list[str], Floats, Timeline]:
    where, headings = source.name, header.cells
    long = choices.long
    if not long and set(headings).isdisjoint(choices.columns or ()):
        long = long_table.long_by_its_header(headings, first, where)
    if long:
        *textual, value = columns.positions_of(long, headings, where)
        numeric = [value]
    elif choices.columns:
        numeric, textual = columns.positions_of(choices.columns, headings, where), []
    else:
        kinds = [
            columns.is_numeric(name, [cells[k] for cells in first if k < len(cells)])
            for k, name in enumerate(headings)
        ]
        numeric, textual = ([k for k, kind in enumerate(kinds) if kind == wanted] for wanted in (True, False))
    names = [headings[k] for k in numeric]
    columns.require_distinct(list(filter(None, names)), headings, f"{source.unit} {header.number} of {where}")

    others = sorted(set(range(len(headings))).difference(numeric))
    dated = textual[0] if long else columns.time_column(headings, first, others)
    labels = {k: Labels() for k in (textual or ([] if dated is None else [dated]))}
    allows_blanks = choices.skip_blank or bool(
        long
    )  # in a long table a gap may be in an item that is not wanted
    body = Body(source, header, numeric, labels, choices.decimal, allows_blanks, choices.allows_percent)
    values, (*codes, lines) = body.read(blocks)
    if not len(values):
        raise InputError(
            f"{where} holds no row of numbers below its header. Check that it was saved in full."
        )
    cells = [list(column.numbers) for column in labels.values()]
    when = Timeline(lines)
    if dated is not None:
        place = list(labels).index(dated)
        when = timeline.from_cells(
            lines, cells[place], codes[place], headings[dated], where, choices.is_local
        )
    if long:
        names, values, origin = long_table.widened(
            cells, codes, values[:, 0], choices.columns, choices.skip_blank, where
        )
        when = when.take(origin)
    is_whole = _whole_rows(names, values, where) if choices.skip_blank else np.ones(len(values), bool)
    if not long and not choices.columns:
        kept = columns.without_counters(names, values, is_whole, where)
        clock = next((k for k, name in enumerate(names) if k not in kept and columns.tells_time(name)), None)
        if when.keys is None and clock is not None:
            when = timeline.from_numbers(lines, values[:, clock], names[clock])
        names, values = [names[k] for k in kept], values if len(kept) == len(names) else values[:, kept]
        for k, distinct in zip(textual, cells, strict=True):
            columns.mention_digits(headings[k], distinct, where)
            long_table.mention_pooling(headings[k], len(distinct), values, where)
    if not is_whole.all():
        values, when = values[is_whole], when.take(is_whole)
    return names, values, when


def _whole_rows(names: list[str], values: Floats, where: str) -> Bools:
    is_blank = np.isnan(values)
    if is_blank.any(axis=1).all():
        raise InputError(
            f"Every row of {where} has a blank, most often for {names[is_blank.sum(axis=0).argmax()]!r}. "
            "Leave that out with --columns or columns=."
        )
    return np.logical_not(is_blank.any(axis=1))
