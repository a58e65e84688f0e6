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
        ("RHS\n", "RHS set\n"),
        (" L cap", " LE cap"),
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


@pytest.mark.parametrize("name", ["MY ROW", "MY_ROW"])
def test_a_blank_name_in_fixed_format_continues_the_column(name, read):
    text = FIXED_FORMAT.replace("-2.0           MY ROW    ", "-2.0\n              MY ROW    ")
    text = (
        text.replace("RHS 1", "     ").replace("BND 1", "     ").replace("MY ROW", name).replace("X ", "X_")
    )
    linear = read(text, "m.mps").linear
    assert (dense(linear), linear.names, linear.row_names) == ([[4, 5]], ["X_ONE", "X_TWO"], [name])
    assert (*linear.row_upper, *linear.upper) == (44, 5, inf)


# The expected readings are those of Gurobi's own reader, but for the unused variable, which is HiGHS's.
@pytest.mark.parametrize(
    ("old", "new", "message", "matrix", "upper"),
    [
        ("NAME", "hello\nNAME", "Line 1 .*no section", [[4, 5]], [5, inf]),
        ("ROWS", "OBJSENCE MAX\nROWS", "Line 2 .*no section", [[4, 5]], [5, inf]),
        ("ROWS", "OBJNAME cap\nROWS", "no row of type N", [[4, 5]], [5, inf]),
        (" L cap", " L cap in tons", "Line 4 .*words after", [[4, 5]], [5, inf]),
        ("cap 5", "cap 5\n y cap 6", "Line 8 .*second value for 'cap'", [[4, 5]], [5, inf]),
        ("cap 44", "cap 44 cap 45", "Line 9 .*second value", [[4, 5]], [5, inf]),
        ("cap 44", "cap 44\n other cap 45", "Line 10 .*second value", [[4, 5]], [5, inf]),
        ("x 5", "x 5\n FX set x 2", "Line 12 .*contradicts", [[4, 5]], [5, inf]),
        (" L cap", " L cap\n G cap", "Line 5 .*second row", [[4, 5], [0, 0]], [5, inf]),
        ("cap 5", "cap 5\n x cap 6", "Line 8 .*second column", [[4, 5, 6]], [5, inf, inf]),
        ("x 5", "x 5\n BV set z", "Line 12 .*nothing uses", [[4, 5, 0]], [5, inf, 1]),
    ],
)
def test_doubtful_files_open_with_a_warning(old, new, message, matrix, upper, read):
    with pytest.warns(mb.ModelWarning, match=message):
        linear = read(MPS.replace(old, new), "m.mps").linear
    assert (dense(linear), linear.upper.tolist()) == (matrix, upper)
    assert (linear.row_upper[0], linear.lower.any()) == (44, False)


def test_a_repeated_product_is_added_up(read):
    with pytest.warns(mb.ModelWarning, match="added up"):
        hessian = read(MPS.replace("ENDATA", "QUADOBJ\n x x 2 y 1\n y x 1\nENDATA"), "m.mps").hessian
    assert hessian.toarray().tolist() == [[2, 2], [2, 0]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ENDATA", "", "cut short"),
        ("cap 4\n", "cap 4,5\n", "Line 6 .*'4,5' where a number"),
        ("-3", "-3x", "'-3x' where a number"),
        ("-3", "nan", "'nan' where a number"),
        ("-3", "inf", "'inf' where a number"),
        ("44", "4_4", "'4_4' where a number"),
        ("set cap", "set max", "Line 9 .*'max' where a row"),
        ("y cost", "y cots", "Line 7 .*'cots' where a row"),
        ("cap 5", "cap", "Line 7 .*COLUMNS section"),
        (" L cap\nCOLUMNS", " L cap\n G cap\nCOLUMNS\n x cap 1", "Line 8 .*several rows named 'cap'"),
        (" L cap", " X cap", "'X' as the type of a row"),
        ("UP", "UB", "'UB' as the type of a bound"),
        ("BOUNDS", "bound", "Line 10 .*RHS section"),
        ("COLUMNS", "COLUMNS\n s 'MARKER' 'SOSORG'", "as a marker"),
        ("ROWS", "OBJSENSE\n BIG\nROWS", "MAX or MIN"),
    ],
)
def test_mistakes_are_named(old, new, message, read):
    with pytest.raises(mb.InputError, match=message):
        read(MPS.replace(old, new), "m.mps")
