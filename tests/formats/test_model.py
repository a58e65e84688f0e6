import pytest

import mb_lazy as mb

from ..conftest import CASES
from .conftest import MODEL

MPS = (CASES / "ranged.mps").read_text()
FIXED_FORMAT = """\
NAME          SPACES
ROWS
 N  COST
 L  MY ROW
COLUMNS
    X ONE     COST      -3.0           MY ROW    4.0
    X TWO     COST      -2.0           MY ROW    5.0
RHS
    RHS 1     MY ROW    44.0
BOUNDS
 UP BND 1     X ONE     5.0
ENDATA
"""


def test_fixed_format_names_with_spaces(solve):
    result = solve(FIXED_FORMAT, '[[protect]]\nrows = "MY ROW"\ndeviations = [0.1]\n', "m.mps")
    assert result.solution == pytest.approx({"X ONE": 5, "X TWO": 4})


def test_lp_notation_that_gurobi_alone_would_misread(solve):
    assert solve(MODEL.replace("25 a", "25a").replace("12 a", "12a")).objective == 44
    assert solve(MODEL.replace("6 e\n", "6 e + 100\n")).objective == 144


@pytest.mark.parametrize(
    ("model", "name", "message"),
    [
        ("", "m.lp", "is empty"),
        (MODEL[: MODEL.index("Bounds")], "m.lp", "cut short"),
        (MPS[: MPS.index("BOUNDS")], "m.mps", "cut short"),
        (MODEL, "m.mps", "not an MPS file"),
        (MODEL, "m.dat", r"\.mps or \.lp"),
        (b"\x89PNG\0\0\0\r", "m.lp", "not a text file"),
        (MODEL.replace("12 a", "nan a"), "m.lp", "reliably"),
        ("hello world\nEnd\n", "m.lp", "reliably"),
        (MODEL.replace("12 a", "12,5 a"), "m.lp", "Line 4 .*'12,5'"),
        (MODEL.replace("<= 27", "+ 3 <= 27"), "m.lp", "reliably"),
        (MPS.replace("mix 4\n", "mix 4,5\n"), "m.mps", "Line 6 .*'4,5'"),
        (MPS.replace("obj -3", "obj -3x"), "m.mps", "'-3x'"),
        (MPS.replace("rhs mix", "rhs max"), "m.mps", "reliably.*max"),
    ],
)
def test_bad_model_files(model, name, message, solve):
    with pytest.raises(mb.InputError, match=message):
        solve(model, name=name)


def test_highs_refuses_what_only_gurobi_solves(tmp_path):
    (tmp_path / "m.lp").write_text(MODEL.replace("End", "SOS\n s: S1 :: a:1 b:2\nEnd"))
    assert mb.solve_file(tmp_path / "m.lp", CASES / "knapsack.toml").status == "optimal"
    with pytest.raises(mb.UnsupportedError, match="SOS"):
        mb.solve_file(tmp_path / "m.lp", CASES / "knapsack.toml", solver="highs")
