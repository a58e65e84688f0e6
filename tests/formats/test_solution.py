import pytest

from mb_lazy.cli.main import main

from ..conftest import CASES

KNAPSACK = [str(CASES / "knapsack.lp"), "-u", str(CASES / "knapsack.toml")]


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        ("# nominal\na 1\nb 1\nc 0\nd 1\ne 0\n", 3, "Not robust: 1 of 1"),
        ("=obj= 25\nA 1\n", 0, "Robust: all 1"),
        ("Model status\nOptimal\n# Columns 5\na 1\nb 0\nc 0\nd 0\ne 0\n# Rows 1\ncap 12\n", 0, "Robust"),
        ("a 0.5\nb 0\nc 0\nd 0\ne 0\n", 3, "integrality of a"),
        ("a 1\n", 2, "no value for 'b'"),
        ("a 1,0\n", 2, "Line 1"),
        ("z 1\n", 2, "'z', which is no variable"),
    ],
)
def test_check_audits_a_solution_file(text, code, message, tmp_path, capfd):
    (tmp_path / "x.sol").write_text(text)
    assert main(["check", *KNAPSACK, "--solution", str(tmp_path / "x.sol")]) == code
    assert message in "".join(capfd.readouterr())
