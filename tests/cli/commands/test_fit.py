import json
import tomllib

import numpy as np
import pandas as pd
import pytest

import mb_lazy as mb
from mb_lazy.cli.main import main

from ...conftest import CASES, ROOT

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


FILES, PLANT = CASES / "files", str(ROOT / "examples" / "demo" / "plant.lp")
SAW = ["--rows", "hours_saw", "--model", PLANT]
HOURS = {"chairs": 3.1, "desks": 4.2, "shelves": 2.6, "tables": 5.5, "stools": 1.8, "cabinets": 4.9}


def fitted(capfd, *arguments):
    assert main(["fit", *map(str, arguments)]) == 0
    return tomllib.loads(capfd.readouterr().out)


def clean(name):
    """The file's table in hours, by pandas."""
    frame = pd.read_csv(FILES / name)
    if name == "long.csv":
        return frame.pivot(index="date", columns="item", values="value")[list(HOURS)]
    if name == "percent.csv":
        frame = 1 + frame.map(lambda cell: float(cell[:-1])) / 100
    return frame.dropna()[list(HOURS)] if "date" in frame else frame * pd.Series(HOURS)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("long.csv", []),
        ("ratios.csv", ["--values", "ratios"]),
        ("percent.csv", ["--values", "deviations"]),
        ("first_row_empty.csv", ["--skip-blank"]),
    ],
)
def test_other_layouts_give_the_clean_files_fit(name, flags, tmp_path, capfd):
    clean(name).to_excel(tmp_path / "clean.xlsx", index=False)
    (expected,) = fitted(capfd, tmp_path / "clean.xlsx", *SAW)["protect"]
    (found,) = fitted(capfd, FILES / name, *SAW, *flags)["protect"]
    assert (found["nominal"], found["upper"]) == (HOURS, expected["upper"])
    assert found["scale"] == pytest.approx(expected["scale"])


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("unit_minutes.csv", SAW, "'4.18 minutes' for 'desks'"),
        ("ratios.csv", SAW, "--values ratios"),
        ("ratios.csv", ["--values", "ratios"], "--model"),
        ("percent.csv", SAW, "--values"),
        ("first_row_empty.csv", SAW, "Line 2 of"),
        ("thousands_with_tabs.csv", ["--model", str(FILES / "thousands.lp")], "thousands separator"),
        ("long.csv", ["--data", "hours"], "--rhs"),
        ("long.csv", ["--data", "hours", "--rhs", "hours_*", "--model", PLANT], "the key 'chairs'"),
    ],
)
def test_histories_that_would_mislead(name, flags, message, capfd):
    assert main(["fit", str(FILES / name), *flags]) == 2
    assert message in capfd.readouterr().err


def test_a_data_table_from_columns_headed_by_keys(model, tmp_path, capfd):
    x = model.addVars(3, obj=1, name="x")
    need = model.addConstrs((x[t] >= 10 * (t + 1) for t in range(3)), name="need")
    model.write(str(tmp_path / "m.lp"))
    history = pd.DataFrame(np.random.default_rng(0).normal([10, 20, 30], 2, (100, 3)))
    history.to_csv(tmp_path / "h.csv", index=False)
    flags = ["--data", "demand", "--rhs", "need*", "--model", tmp_path / "m.lp"]
    (table,) = fitted(capfd, tmp_path / "h.csv", *flags)["data"]
    assert (table["name"], table["rhs"], table["nominal"]) == ("demand", "need*", {"0": 10, "1": 20, "2": 30})
    assert main(["fit", *map(str, [tmp_path / "h.csv", *flags, "-o", tmp_path / "u.toml"])]) == 0
    bands = mb.Bands.from_samples(history, nominal=[10, 20, 30])
    expected = mb.attach(model).protect_against("demand", bands, rhs=need).optimize().objective
    assert mb.solve_file(tmp_path / "m.lp", tmp_path / "u.toml").objective == pytest.approx(expected)
    assert expected > 60
