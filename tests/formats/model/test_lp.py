from math import inf

import pytest

import mb_lazy as mb

from .conftest import dense

LP = """\
Maximize
 obj: 3 x + 2 y
Subject To
 a: x + 4 y <= 6
 b: x - y >= -1
Bounds
 x <= 3
Generals
 y
End
"""
BY_GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("x - y >= -1", "x-y>=-1"),
        ("x - y", "x-y"),
        ("x - y >= -1", "+1 x + -1 y => - 1"),
        ("x - y", "2 x - y - x"),
        ("3 x + 2 y", "3x+.2e1y"),
        ("3 x + 2 y", "\n+3 x\n\\ a comment: 5 z\n+2 y"),
        ("Maximize\n obj:", "\\* two\nlines *\\\nMAX"),
        ("Subject To\n", "s.t."),
        (" a: ", "1-a:"),
        (" a: ", " a : "),
        (" b: ", ""),
        ("x <= 3", "0<=x<=3"),
        ("x <= 3", "3 >= x\n y <= +inf"),
        ("Generals", "bin\nsemi-continuous\nsos\ngen"),
        *(
            ("y", name)
            for name in ("y[a-b,1][2]", "y(a+b)", "e1", "gen", "end", "st", "größe", "a/b", "_.#1")
        ),
    ],
)
def test_spellings_of_one_model(old, new, read):
    found = read(LP.replace(old, new), "m.lp")
    linear = found.linear
    assert (dense(linear), *linear.cost, linear.offset) == ([[1, 4], [1, -1]], 3, 2, 0)
    assert (*linear.row_lower, *linear.row_upper, *linear.upper) == (-inf, -1, 6, inf, 3, inf)
    assert (linear.kinds, linear.maximize, found.gurobi_only) == ("CI", True, None)


@pytest.mark.parametrize(
    ("row", "sides"),
    [("-2 <= x - y <= 5", (-2, 5)), ("5 >= x - y >= -2", (-2, 5)), ("x - y = 2", (2, 2)), (">= 2", (2, inf))],
)
def test_sides(row, sides, read):
    linear = read(LP.replace("x - y >= -1", row), "m.lp").linear
    assert (linear.row_lower[1], linear.row_upper[1]) == sides


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ("x Free", (-inf, inf, "C")),
        ("x = -2", (-2, -2, "C")),
        ("-Infinity <= x <= 1e30", (-inf, inf, "C")),
        ("x <= 7\nBinaries\n x", (0, 1, "B")),
        ("x = 0\nBinaries\n x", (0, 0, "B")),
        ("2 <= x <= 5\nSemi-Continuous\n x", (2, 5, "S")),
    ],
)
def test_bounds(bounds, expected, read):
    linear = read(LP.replace("x <= 3", bounds), "m.lp").linear
    assert (linear.lower[0], linear.upper[0], linear.kinds[0]) == expected


@pytest.mark.parametrize("objective", ["7 + [ 2 x ^ 2 + 6 x * y ] / 2", "- [-x^2 - 3x*y] + 10 - 3"])
def test_constants_and_squares(objective, read):
    found = read(LP.replace("3 x + 2 y", objective), "m.lp")
    assert (found.hessian.toarray().tolist(), *found.linear.cost, found.linear.offset) == (
        [[2, 3], [3, 0]],
        0,
        0,
        7,
    )


def test_no_objective(read):
    assert read(LP[LP.index("Subject") :], "m.lp").linear.cost.tolist() == [0, 0]


@pytest.mark.parametrize("name", ["New-York", "1A", "a+b", "-a"])
def test_gurobi_writes_names_as_they_are(name, read):
    assert read(BY_GUROBI + LP.replace("y", name), "m.lp").linear.names == ["x", name]


def test_a_hyphen_between_words_that_are_no_variables_is_part_of_a_name(read):
    with pytest.warns(mb.ModelWarning, match="'New-York' is read as one name"):
        assert read(LP.replace("y", "New-York"), "m.lp").linear.names == ["x", "New-York"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("End", "", "cut short"),
        ("End", "End\n" + LP, "Line 10 .*second model"),
        ("Maximize", "hello", "Line 1 .*Minimize or Maximize"),
        ("4 y", "4,5 y", "Line 4 .*'4,5'"),
        ("4 y", "4.0.1 y", "Line 4 .*'4.0.1'"),
        ("4 y", "nan y", "Line 4"),
        ("4 y", "1e999 y", "Line 4 .*infinite"),
        ("+ 4 y", "4 y", "Line 4 .*at '4'"),
        ("4 y", "4 y + 3", "Line 4 .*only a number on the right"),
        ("6\n b: x", "6 + x\n", "Line 4 .*only a number on the right"),
        ("- y", "\u2212 y", "Line 5 .*plain ASCII"),
        ("<= 6", "\u2264 6", "Line 4 .*plain ASCII"),
        ("x - y", "x-z", "Line 5 .*one name or several terms"),
        (LP, BY_GUROBI + LP.replace("4 y", "4y"), "one name or several terms"),
        ("4 y", "[ 4 y", "Line 4"),
        ("2 y", "[ y ^ 3 ]", "Line 2 .*not quadratic"),
        ("x <= 3", "x fre", "Line 7 .*under Bounds"),
        ("x <= 3", "2 x <= 3", "Line 7 .*under Bounds"),
        ("Generals", "Generalz", "under Bounds"),
        (LP, LP.replace("y", "bin").replace("\n bin", "\nbin"), "Line 9 .*Rename the variable"),
    ],
)
def test_mistakes_are_named(old, new, message, read):
    with pytest.raises(mb.InputError, match=message):
        read(LP.replace(old, new), "m.lp")
