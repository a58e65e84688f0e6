"""Results as text, HTML, pandas and CSV."""

import csv
import html
import io
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

from ..core.errors import missing_extra
from ..core.results import tidy, to_json
from .text import PathLike, write_text

if TYPE_CHECKING:
    import pandas

_FORMULA_STARTS = ("=", "+", "-", "@")
_ROWS_SHOWN, _LONGEST_CELL = 30, 400


class Table(ABC):
    @abstractmethod
    def _table(self) -> tuple[list[str], list[list[Any]]]:
        """Column names, and rows."""

    def _caption(self) -> str:
        return ""

    def _repr_html_(self) -> str:
        """For notebooks."""
        columns, rows = self._table()
        lines = [f"<p>{_escaped(self._caption())}</p>"] * bool(self._caption())
        lines += ["<table><thead>", _html_row("th", columns), "</thead><tbody>"]
        lines += [_html_row("td", row) for row in rows[:_ROWS_SHOWN]]
        lines.append("</tbody></table>")
        lines += [f"<p>and {len(rows) - _ROWS_SHOWN:,} more rows: see to_pandas()</p>"] * (
            len(rows) > _ROWS_SHOWN
        )
        return "\n".join(lines)

    def to_pandas(self) -> "pandas.DataFrame":
        with missing_extra("pandas"):
            import pandas
        columns, rows = self._table()
        return pandas.DataFrame(rows, columns=columns)

    def to_json(self) -> str:
        columns, rows = self._table()
        return to_json([dict(zip(columns, row, strict=True)) for row in rows])

    def to_csv(self, path: PathLike) -> None:
        """Names that a spreadsheet would run as formulas get a leading apostrophe."""
        columns, rows = self._table()
        text = io.StringIO()
        csv.writer(text).writerows([columns, *([_as_text(cell) for cell in row] for row in rows)])
        content = text.getvalue()
        write_text(path, content if content.isascii() else "\ufeff" + content)  # or Excel assumes a code page


def _html_row(tag: str, cells: list[Any]) -> str:
    def shown(cell: Any) -> str:
        text = "" if cell is None else f"{tidy(cell):.6g}" if isinstance(cell, float) else str(cell)
        side = "left" if isinstance(cell, str) else "right"
        text = text[:_LONGEST_CELL] + "..." * (len(text) > _LONGEST_CELL)
        return f'<{tag} style="text-align: {side}">{_escaped(text)}</{tag}>'

    return f"<tr>{''.join(map(shown, cells))}</tr>"


def _escaped(text: str) -> str:
    """A notebook would typeset what stands between two dollar signs, unless they are in different elements."""
    return html.escape(text).replace("$", "<span>$</span>")


def _as_text(cell: Any) -> Any:
    risky = isinstance(cell, str) and (
        cell.lstrip("'").lstrip().startswith(_FORMULA_STARTS) or cell[:1] in ("\t", "\r")
    )
    return "'" + cell if risky else cell


def aligned(columns: list[str], rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(columns, *rows, strict=True)]
    return "\n".join(
        "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
        for row in (columns, *rows)
    )


def percent(share: float | None) -> str:
    return "-" if share is None else f"{round(100 * share, 2) + 0.0:.2f}%"
