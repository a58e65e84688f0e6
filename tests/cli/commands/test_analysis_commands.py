import json

import pytest

from mb_lazy.cli.main import main

from ...conftest import CASES, slow

LP = [str(CASES / "knapsack_lp.lp"), "-u", str(CASES / "knapsack_lp.toml")]


@pytest.mark.parametrize("workers", ["1", *slow("2")])
def test_the_analysis_commands(workers, tmp_path, capfd):
    def run(*arguments):
        assert main([*arguments, "--json"]) == 0
        return json.loads(capfd.readouterr().out)

    assert run("explain", *LP)[0]["shadow_price"] > 0
    assert run("explain", str(CASES / "infeasible.lp"), "-u", str(CASES / "infeasible.toml"))[0]["protected"]
    assert run("simulate", *LP, "--distribution", "uniform:-0.01,0.02")["protection"] == 1
    outputs = ["--csv", str(tmp_path / "s.csv"), "--plot", str(tmp_path / "s.png")]
    points = run(
        "sweep",
        *LP,
        "--distribution",
        "norm:0,0.1",
        "--factors",
        "1",
        "--budgets",
        "2",
        "--workers",
        workers,
        "--target",
        "0.8",
        *outputs,
    )
    assert [point["family"] for point in points] == ["nominal", "multi-band", "Bertsimas-Sim"]
    assert points[1]["objective"] == pytest.approx(48.8985507)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["s.csv", "s.png"]
