import pytest

import mb_lazy as mb

from .conftest import SPEC


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (SPEC.replace("upper", "uper"), r"\[\[protect\]\] 1: unknown key 'uper'. Did you mean 'upper'"),
        (SPEC.replace("[[protect]]", "[[protects]]"), "Did you mean 'protect'"),
        (SPEC.replace("[[protect]]", "[protect]"), "double brackets"),
        (SPEC.replace('rows = "*"', ""), "rows is missing"),
        (SPEC.replace('"*"', "\u201c*\u201d"), "line 2.*typographic"),
        (SPEC.replace('"*"', '"cab"'), r"\[\[protect\]\] 1: No row matches"),
        ("# nothing\n", "nothing is uncertain"),
        ("[objective]\ndeviations = [nan]\n", r"\[objective\]: deviations\[0\] is nan"),
        ("[objective]\ngamma = 2\n", "both 'deviation' and 'gamma'"),
        ("[objective]\ndeviations = [0.1]\nrhs = true\n", "unknown key 'rhs'"),
    ],
)
def test_bad_uncertainty_files(spec, message, solve):
    with pytest.raises(mb.InputError, match=message):
        solve(spec=spec)


def test_groups_and_an_objective_in_the_file(solve):
    spec = """
        [[protect]]
        rows = ["cap"]
        deviations = [1]
        upper = [1]
        groups = {big = ["a", "b"], small = ["c", "d", "e"]}
        scale = {big = 1, small = 4}
        [objective]
        deviation = 0.2
        gamma = 1
    """
    # a and c weigh 19 + 4; a and b weigh 21 + 2; no three items fit but c, d and e, or lighter sets.
    assert solve(spec=spec).objective == pytest.approx(25 + 18 - 0.2 * 25)
