"""A sheet of a workbook, written out as CSV so that one reader serves both."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from functools import reduce
from itertools import islice
from typing import Any

from ...core.errors import InputError, require_choice
from ..text import PathLike, open_bytes, require_modest_growth
from .body import require_within_limit
from .cells import is_number

SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
MOST_CELLS = 25_000_000  # a sheet is held whole, at several times the size of its numbers


def sheet_blocks(path: PathLike, sheet: str | None, decimal: str) -> Iterator[bytes]:
    """A line for each row of the sheet, from its first."""
    from python_calamine import CalamineError, CalamineWorkbook

    with open_bytes(path, "workbook") as file:
        try:
            _require_small_sheets(file, path)
            book = CalamineWorkbook.from_filelike(file)
            if sheet is not None:
                require_choice("sheet", sheet, tuple(book.sheet_names))
            chosen = _only_table(book, path) if sheet is None else book.get_sheet_by_name(sheet)
        except (CalamineError, zipfile.BadZipFile) as error:
            raise InputError(
                f"Cannot open the workbook {path} ({error}). Save it again, or as CSV."
            ) from None
    require_within_limit(chosen.height * chosen.width, str(path), MOST_CELLS)
    rows = chosen.iter_rows() if chosen.start else iter(())
    while block := list(islice(rows, 200 + 500_000 // max(chosen.width, 1))):
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [_as_text(cell, decimal) for cell in row] for row in block
        )
        yield text.getvalue().encode()


def _only_table(book: Any, path: PathLike) -> Any:
    """The one visible sheet with numbers; others may hold notes."""
    from python_calamine import SheetVisibleEnum

    shown = (about.name for about in book.sheets_metadata if about.visible == SheetVisibleEnum.Visible)
    tables = [
        sheet
        for sheet in map(book.get_sheet_by_name, shown)
        if sheet.start and any(is_number(str(cell)) for row in islice(sheet.iter_rows(), 200) for cell in row)
    ]
    if not tables:
        raise InputError(f"The workbook {path} has no sheet with numbers. Check that it was saved in full.")
    if len(tables) > 1:
        listed = ", ".join(repr(sheet.name) for sheet in tables)
        raise InputError(f"{path} has numbers on the sheets {listed}. Choose one with --sheet or sheet=.")
    return tables[0]


def _require_small_sheets(file: io.BufferedReader, path: PathLike) -> None:
    """Before any is loaded, since the library ends the process when memory runs out."""
    if zipfile.is_zipfile(file):
        with zipfile.ZipFile(file) as archive:
            sizes = [(member.compress_size, member.file_size) for member in archive.infolist()]
            require_modest_growth(sum(size[0] for size in sizes), sum(size[1] for size in sizes), path)
            for name in archive.namelist():
                with archive.open(name) as part:
                    if corner := re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', part.read(4096)):
                        width = reduce(lambda total, letter: 26 * total + letter - ord("@"), corner[1], 0)
                        require_within_limit(width * int(corner[2]), f"A sheet of {path}", MOST_CELLS)
    file.seek(0)


def _as_text(cell: Any, decimal: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    return " ".join(str(cell).splitlines())
