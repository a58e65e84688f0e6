import json

import numpy as np
import pandas as pd
import pytest

import mb_lazy as mb
from mb_lazy.cli.main import main

from ..conftest import CASES

WEIGHTS = np.array([12, 9, 7, 6, 4])


@pytest.fixture
def history():
    values = WEIGHTS * np.random.default_rng(0).normal(1, [0.02, 0.1, 0, 0.05, 0.05], (300, 5))
    return pd.DataFrame(
        values, columns=list("abcde"), index=pd.date_range("2025-01-01", periods=300, name="date")
    )


def test_the_fitted_file_gives_the_answer_of_the_python_path(history, tmp_path, capfd, env):
    import gurobipy as gp

    history.to_csv(tmp_path / "h.csv")
    model, spec = str(CASES / "knapsack_lp.lp"), str(tmp_path / "u.toml")
    for options, nominal in (([], None), (["--model", model], dict(zip("abcde", WEIGHTS, strict=True)))):
        assert (
            main(["fit", str(tmp_path / "h.csv"), "-o", spec, "--plot", str(tmp_path / "p.png"), *options])
            == 0
        )
        capfd.readouterr()
        assert main(["solve", model, "-u", spec, "--json"]) == 0
        robust = mb.attach(gp.read(model, env)).protect(
            "cap", mb.Bands.from_samples(history.reset_index(), nominal=nominal)
        )
        assert json.loads(capfd.readouterr().out)["objective"] == pytest.approx(robust.optimize().objective)
        assert robust.simulate(history).protection >= 0.95


def test_fit_from_a_distribution_on_the_command_line(tmp_path):
    assert main(["fit", "--distribution", "norm:0,0.05", "-n", "5", "-o", str(tmp_path / "u.toml")]) == 0
    assert mb.solve_file(CASES / "knapsack_lp.lp", tmp_path / "u.toml").objective < 55
    assert main(["fit", "--distribution", "normal:0,1", "-n", "5"]) == 2
