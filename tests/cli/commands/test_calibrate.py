import json

import numpy as np
import pytest

import mb_lazy as mb
from mb_lazy.cli.main import main

MODEL = """Maximize
 3 a + 4 b - 2 buy - 0.1 spare
Subject To
 saw: 2 a + 3 b <= 120
 kiln: 4 a + 2 b - spare <= 100
 stock: buy - a - b - left = 5
Bounds
 spare <= 60
End
"""
ROWS = '[[protect]]\nrows = ["saw", "kiln"]\nvariables = ["a", "b"]\ndeviation = 0.1\ngamma = 1\n'
NAMED = '[[data]]\nname = "waste"\nrhs = "stock"\ndeviation = 0.1\ngamma = 1\n[[adapt]]\nvariables = "left"\n'
TABLE = "[objective]\ndeviations = [1]\nupper = [1]\ntable = { a = [-0.2], b = [-0.1] }\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.lp").write_text(MODEL)
    for seed, (name, header, usual) in enumerate([("saw", "a,b,waste", [2, 3, 5]), ("kiln", "a,b", [4, 2])]):
        values = usual * np.random.default_rng(seed).normal(1, 0.1, (300, len(usual)))
        np.savetxt(f"{name}.csv", values, delimiter=",", header=header, comments="", fmt="%.5f")
    return tmp_path


@pytest.mark.parametrize(
    ("spec", "source"),
    [
        (ROWS + NAMED + TABLE, "--history saw.csv --history-of kiln kiln.csv"),
        (ROWS + "scale = [[1, 2], [3, 1]]\n" + NAMED, "--distribution norm:0,0.1 --draws 500"),
    ],
)
def test_the_written_file_gives_the_calibrated_plan(spec, source, folder, capfd):
    (folder / "u.toml").write_text(spec)
    command = (
        f"calibrate m.lp -u u.toml {source} --protection 0.9 -o out.toml --write-solution out.sol --json"
    )
    assert main(command.split()) == 0
    found = json.loads(capfd.readouterr().out)
    assert found["low"] == 0.9 < found["protection"]
    assert mb.solve_file("m.lp", "out.toml").objective == pytest.approx(found["result"]["objective"])
    assert main(["check", "m.lp", "-u", "out.toml", "--solution", "out.sol"]) == 0


@pytest.mark.parametrize("output", ["-o u.toml", "-o kiln.csv", "--write-solution m.lp"])
def test_no_input_is_overwritten(output, folder, capfd):
    (folder / "u.toml").write_text(ROWS)
    assert (
        main(f"calibrate m.lp -u u.toml --history saw.csv --history-of kiln kiln.csv {output}".split()) == 2
    )
    assert "another file" in capfd.readouterr().err
