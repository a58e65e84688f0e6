from math import inf

import pytest

import mb_lazy as mb

from .conftest import dense

MPS = """\
NAME demo
ROWS
 N cost
 L cap
COLUMNS
 x cost -3 cap 4
 y cost -2 cap 5
RHS
 set cap 44
BOUNDS
 UP set x 5
ENDATA
"""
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


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("NAME demo\n", ""),
        ("NAME demo", "* about\nNAME"),
        (" set ", " "),
        ("\n ", "\n"),
        ("\n", "\n\n  "),
        (" ", "\t"),
        ("COLUMNS", "columns"),
        ("44", "4.4d1 $ cap 3"),
        (" L cap", " l cap\n N spare"),
        ("BOUNDS", "RANGES\nSOS\nBOUNDS"),
        ("ENDATA", "ENDATA\nIMPORTANCES\nx 2"),
        *(
            (old, new)
            for old in ("y", "cap", "set")
            for new in ("RHS", "name", "BOUNDS", "$a", "1", "größe", "*")
        ),
    ],
)
def test_spellings_of_one_model(old, new, read):
    found = read(MPS.replace(old, new), "m.mps")
    linear = found.linear
    assert (dense(linear), *linear.cost, *linear.row_upper, *linear.upper) == ([[4, 5]], -3, -2, 44, 5, inf)
    assert found.gurobi_only is None


@pytest.mark.parametrize(
    ("heading", "maximize"),
    [
        ("NAME\nOBJSEN\n  MAX", True),
        ("OBJSENSE\nmaximize\nNAME a b", True),
        ("*SENSE:Maximize\nNAME a\nOBJSENSE MIN", False),
        ("*SENSE:Minimize\nNAME MAX", False),
    ],
)
def test_sense(heading, maximize, read):
    assert read(MPS.replace("NAME demo", heading), "m.mps").linear.maximize == maximize


@pytest.mark.parametrize(("comment", "offset"), [("", -7), ("* Problem:\n* Non-zeros:  4\n", 7)])
def test_the_objectives_constant_changes_sign_except_in_files_by_glpk(comment, offset, read):
    assert read(comment + MPS.replace("cap 44", "cap 44 cost 7"), "m.mps").linear.offset == offset


@pytest.mark.parametrize(
    ("kind", "span", "sides"),
    [
        ("L", -4, (40, 44)),
        ("G", -4, (44, 48)),
        ("E", 4, (44, 48)),
        ("E", -4, (40, 44)),
        ("G", 1e30, (44, inf)),
    ],
)
def test_ranges(kind, span, sides, read):
    text = MPS.replace("L cap", f"{kind} cap").replace("BOUNDS", f"RANGES\n r cap {span}\nBOUNDS")
    linear = read(text, "m.mps").linear
    assert (*linear.row_lower, *linear.row_upper) == sides


@pytest.mark.parametrize(
    ("marked", "bounds", "expected"),
    [
        (True, "", (0, 1, "I")),
        (True, "LO b x 2", (2, inf, "I")),
        (True, "PL b x", (0, inf, "I")),
        (True, "SC b x 5", (0, 5, "N")),
        (False, "UI b x -2", (-inf, -2, "I")),
        (False, "UP b x -1\n LO b x 0", (0, -1, "C")),
        (False, "UP b x 0", (0, 0, "C")),
        (False, "MI x\n UP x 3", (-inf, 3, "C")),
        (False, "FR b x 0", (-inf, inf, "C")),
        (False, "BV x 1", (0, 1, "B")),
        (False, "LO b x 2\n SC b x", (2, inf, "S")),
        (False, "LO b x -Infinity\n UP b x 1e+30", (-inf, inf, "C")),
    ],
)
def test_bounds(marked, bounds, expected, read):
    text = MPS.replace("UP set x 5", bounds).replace("COLUMNS", "COLUMNS" + "\n m 'MARKER' 'INTORG'" * marked)
    linear = read(text, "m.mps").linear
    assert (linear.lower[0], linear.upper[0], linear.kinds[0]) == expected


@pytest.mark.parametrize(
    "section", ["QUADOBJ\n x x 2\n y x 3", "QSECTION cost\n x x 2\n x y 3", "QMATRIX\n x x 2\n x y 3\n y x 3"]
)
def test_quadratic_objectives(section, read):
    hessian = read(MPS.replace("ENDATA", section + "\nENDATA"), "m.mps").hessian
    assert hessian.toarray().tolist() == [[2, 3], [3, 0]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ENDATA", "", "cut short"),
        ("NAME", "hello\nNAME", "Line 1 .*before the first section"),
        ("cap 4\n", "cap 4,5\n", "Line 6 .*'4,5' where a number"),
        ("-3", "-3x", "'-3x' where a number"),
        ("-3", "nan", "'nan' where a number"),
        ("-3", "inf", "'inf' where a number"),
        ("44", "4_4", "'4_4' where a number"),
        ("set cap", "set max", "Line 9 .*'max' where a row"),
        ("y cost", "y cots", "Line 7 .*'cots' where a row"),
        ("set x", "set z", "Line 11 .*'z' where a column"),
        ("cap 5", "cap", "Line 7 .*COLUMNS section"),
        ("cap 5", "cap 5\n y cap 6", "Line 8 .*second value for 'cap'"),
        ("cap 5", "cap 5\n x cap 6", "Line 8 .*second column named 'x'"),
        ("cap 44", "cap 44 cap 45", "Line 9 .*second value"),
        ("x 5", "x 5\n UP other x 6", "Line 11 .*contradicts"),
        (" L cap", " L cap\n G cap", "Line 5 .*second row"),
        (" L cap", " X cap", "'X' as the type of a row"),
        ("UP", "UB", "'UB' as the type of a bound"),
        ("BOUNDS", "BOUND", "Line 10 .*RHS section"),
        ("COLUMNS", "COLUMNS\n s 'MARKER' 'SOSORG'", "as a marker"),
        ("ROWS", "OBJSENSE\n BIG\nROWS", "MAX or MIN"),
        ("ROWS", "OBJNAME cap\nROWS", "no row of type N"),
        ("ENDATA", "QUADOBJ\n x y 1\n y x 1\nENDATA", "both triangles"),
    ],
)
def test_mistakes_are_named(old, new, message, read):
    with pytest.raises(mb.InputError, match=message):
        read(MPS.replace(old, new), "m.mps")
