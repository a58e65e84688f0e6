import numpy as np
import pytest

import mb_lazy as mb

NOMINAL = np.array([4.0, -10.0])


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("5,-9\n3,-11", None),
        ("1.25,0.9\n0.75,1.1", "ratios"),
        ("125%,90 %\n75%,110%", "ratios"),
        ("25%,-0.1\n-25%,+10%", "deviations"),
    ],
)
def test_relative_values(cells, values, tmp_path):
    (tmp_path / "h.csv").write_text("a,b\n" + cells)
    observed = mb.read_history(tmp_path / "h.csv", values=values)
    assert observed.absolute(NOMINAL) == pytest.approx(np.array([[5, -9], [3, -11]]))


@pytest.mark.parametrize(
    ("numbers", "message"),
    [
        ([[1.02, 0.9], [0.97, 1.1]], "--values ratios"),
        ([[0.02, -0.1], [-0.03, 0.1]], "--values deviations"),
        ([[4.1, -0.011], [3.9, -0.009]], "Column 2 .*thousands separator"),
    ],
)
def test_values_that_are_plainly_in_other_units(numbers, message):
    with pytest.raises(mb.InputError, match=message):
        mb.read_history(numbers).absolute(NOMINAL)
    assert mb.read_history(numbers, values="absolute").absolute(NOMINAL).tolist() == numbers


def test_percentages_without_their_sign():
    with pytest.warns(mb.ModelWarning, match="% sign"):
        mb.read_history({"a": [5, -3]}, values="deviations")


@pytest.mark.parametrize(
    ("choices", "message"),
    [({"values": "ratio"}, "'ratios'"), ({"long": "item"}, "at least 3"), ({"columns": ["a"]}, "in memory")],
)
def test_bad_arguments(choices, message):
    with pytest.raises(mb.InputError, match=message):
        mb.read_history({"a": [1, 2]}, **choices)
