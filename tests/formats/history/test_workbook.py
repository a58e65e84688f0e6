from datetime import date, timedelta

import openpyxl
import pytest

import mb_lazy as mb

ROWS = [
    ["Hours"],
    [],
    [None, "date", "a", 3],
    [None, date(2025, 1, 1), 1.234, 991],
    [None, date(2025, 1, 2), 1 / 3, "5"],
]


@pytest.fixture
def saved(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        book.active["A1"] = "Read me"
        book.create_sheet("empty")
        for name, cells in sheets.items():
            sheet = book.create_sheet(name)
            for row in ROWS:
                sheet.append(row)
            for place, value in cells.items():
                sheet[place] = value
        book.save(tmp_path / "h.xlsx")
        return tmp_path / "h.xlsx"

    return save


@pytest.mark.filterwarnings("error")
def test_a_sheet_is_read_exactly(saved):
    observed = mb.read_history(saved(data={}))
    assert (observed.names, observed.values.tolist()) == (("a", "3"), [[1.234, 991], [1 / 3, 5]])


def test_one_of_several_sheets(saved):
    path = saved(old={}, new={"C4": 7})
    assert mb.read_history(path, sheet="new").values[0, 0] == 7
    with pytest.raises(mb.InputError, match=r"'old', 'new'. Choose one"):
        mb.read_history(path)
    with pytest.raises(mb.InputError, match="Did you mean 'new'"):
        mb.read_history(path, sheet="neww")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"C5": None}, "Row 5 .* no value for 'a'"),
        ({"C5": "=1/0"}, "Row 5 .* no value for 'a'"),
        ({"C4": timedelta(minutes=4), "C5": timedelta(minutes=5)}, "Row 4 .*04:00' for 'a'"),
        ({"XFD1048576": 1}, "more than 25,000,000 cells"),
    ],
)
def test_cells_that_are_no_numbers(cells, message, saved):
    with pytest.raises(mb.InputError, match=message):
        mb.read_history(saved(data=cells))


def test_files_without_a_table(saved, tmp_path):
    with pytest.raises(mb.InputError, match="no sheet with numbers"):
        mb.read_history(saved())
    (tmp_path / "h.xlsx").write_text("a,b\n1,2\n")
    with pytest.raises(mb.InputError, match="Cannot open the workbook"):
        mb.read_history(tmp_path / "h.xlsx")
