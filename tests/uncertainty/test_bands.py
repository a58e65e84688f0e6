import dataclasses
import pickle

import numpy as np
import pytest

import mb_lazy as mb

NAN = float("nan")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"deviations": [0.1, NAN]}, r"deviations\[1\] is nan"),
        ({"deviations": [(0, np.inf)]}, "inf"),
        ({"deviations": [(0.2, 0.1)]}, "low <= high"),
        ({"deviations": []}, "empty"),
        ({"deviations": [0.1], "out_of": 10**400}, "out_of"),
        ({"deviations": 0.1}, "must be a list"),
        ({"deviations": ["0.1"]}, "must hold numbers"),
        ({"deviations": iter(int, 1)}, "200 bands"),
        ({"deviations": [0.1], "lower": [2], "upper": [1]}, r"lower\[0\] = 2 is above"),
        ({"deviations": [0.1], "upper": [1, 2]}, "2 entries but deviations has 1"),
        ({"deviations": [0.1], "upper": [1.5]}, "upper_share"),
        ({"deviations": [0.1], "lower": [-1]}, "not a count"),
        ({"deviations": [0.1], "upper": [1], "upper_share": [1]}, "Keep one"),
        ({"deviations": [0.1], "upper_share": [30]}, "from 0 to 1"),
        ({"deviations": [0.1, 0.2], "lower_share": [0.6, 0.6]}, "more than 1"),
    ],
)
def test_bad_bands(arguments, message):
    with pytest.raises(mb.InputError, match=message):
        mb.Bands(**arguments)


def test_bands_are_immutable_values():
    bands = mb.Bands(np.array([-0.1, 0.1]), upper=np.array([1.0, 2.0]))
    assert {bands, pickle.loads(pickle.dumps(bands))} == {mb.Bands([-0.1, 0.1], upper=[1, 2])}
    with pytest.raises(dataclasses.FrozenInstanceError):
        bands.upper = (3, 3)


def test_counts():
    assert mb.Bands([0.1], lower_share=[0.29], upper_share=[0.55]).counts(100) == ((29,), (55,))
    assert mb.Bands([0.1], lower_share=[0.1], upper_share=[0.1]).counts(15) == ((1,), (2,))
    assert mb.Bands([0.1], upper=[99]).counts(4) == ((0,), (4,))
    assert mb.Bands([0.1], lower=[3], upper=[9], out_of=10).counts(8) == ((1,), (8,))


@pytest.mark.parametrize(("gamma", "expected"), [(0, 0), (0.5, 2), (1, 4), (2.25, 7.5), (np.inf, 9)])
def test_budget(gamma, expected):
    rows = mb.UncertainMatrix([[4, -3, 2]], 3, mb.Bands.budget(1, gamma))
    assert -rows.slack([1, 1, 1]) == pytest.approx([expected])


def test_the_repr_is_short_and_can_be_typed_where_it_is_whole():
    bands = mb.Bands([-0.1, (0, 0.2)], upper=[1, 2])
    assert eval(repr(bands), {"Bands": mb.Bands}) == bands
    assert repr(mb.Bands([k / 7 for k in range(50)])) == "<Bands: 50 from 0 to 7>"
