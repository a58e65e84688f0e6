import json
import subprocess
import sys

import pytest

from mb_lazy.cli.main import main

from ..conftest import CASES, slow

KNAPSACK = [str(CASES / "knapsack.lp"), "-u", str(CASES / "knapsack.toml")]


def test_a_person_sees_both_objectives_and_the_price(capfd):
    assert main(["solve", *KNAPSACK]) == 0
    out, err = capfd.readouterr()
    shown = {line[:21].strip(): line[21:] for line in out.splitlines()}
    assert (shown["nominal objective"], shown["robust objective"], shown["price of robustness"]) == (
        "54",
        "44",
        "18.52%",
    )
    assert ({"cuts", "time"} <= shown.keys(), err) == (True, "")


@pytest.mark.parametrize("solver", ["gurobi", *slow("highs")])
def test_json_is_alone_on_standard_output(solver, tmp_path, uncompiled):
    command = [
        sys.executable,
        "-m",
        "mb_lazy",
        "solve",
        *KNAPSACK,
        "--json",
        "--solver",
        solver,
        "-o",
        tmp_path / "x.sol",
    ]
    result = json.loads(subprocess.check_output(command, text=True, env=uncompiled))
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(44))
    assert main(["check", *KNAPSACK, "--solution", str(tmp_path / "x.sol")]) == 0


def test_bad_input_exits_with_2_and_touches_no_file(tmp_path, capfd):
    (kept := tmp_path / "x.sol").write_text("earlier")
    assert main(["solve", "missing.mps", *KNAPSACK[1:], "-o", str(kept)]) == 2
    assert main(["solve", *KNAPSACK, "-o", str(tmp_path / "no" / "x.sol")]) == 2
    assert main(["solve", *KNAPSACK, "-o", KNAPSACK[0]]) == 2
    assert main(["solve", *KNAPSACK, "--time-limit", "nan"]) == 2
    assert (
        main(["solve", str(CASES / "infeasible.lp"), "-u", str(CASES / "infeasible.toml"), "-o", str(kept)])
        == 0
    )
    assert ([path.name for path in tmp_path.iterdir()], kept.read_text()) == (["x.sol"], "earlier")
    assert "Traceback" not in capfd.readouterr().err


def test_import_and_help_do_not_load_numba_or_a_solver():
    code = "import sys, mb_lazy.cli.main as m; m.parser().format_help(); print(*sorted(sys.modules))"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, check=True, text=True
    ).stdout.split()
    assert not {"numba", "gurobipy", "highspy", "networkx", "scipy.stats", "matplotlib", "pandas"} & set(
        loaded
    )
