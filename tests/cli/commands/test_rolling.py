import json
from pathlib import Path

import numpy as np
import pandas
import pytest

from mb_lazy.cli.main import main

MODEL = "Minimize\n cost: day + night\nSubject To\n need_0: night >= 100\n need_1: day >= 100\nEnd\n"
SPEC = '[[data]]\nname = "load"\nrhs = "need*"\ndeviations = [[-0.1, 0.1]]\nupper = [1]\n'
PROBLEM = ["model.lp", "-u", "spec.toml", "--solver", "highs", "--period", "day"]


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Ninety days, each with two lines."""
    monkeypatch.chdir(tmp_path)
    Path("model.lp").write_text(MODEL)
    Path("spec.toml").write_text(SPEC)
    times = pandas.date_range("2024-01-01", periods=180, freq="12h", name="time")
    load = pandas.DataFrame({"load": np.random.default_rng(0).normal(100, 5, 180).round(1)}, times)
    load.to_csv("all.csv")
    return load


def rolling(capfd, history, *more):
    assert main(["rolling", *PROBLEM, "--history", history, "--json", *more]) == 0
    return json.loads(capfd.readouterr().out)


def test_a_nightly_job_equals_one_replay(load, capfd):
    whole = rolling(
        capfd, "all.csv", "--protection", "0.9", "-o", "whole.sol", "--csv", "t.csv", "--plot", "t.png"
    )
    load[:170].to_csv("old.csv")
    load[160:].to_csv("new.csv")
    nightly = ["--protection", "0.9", "--state", "state.json", "-o", "next.sol"]
    assert rolling(capfd, "old.csv", *nightly)["periods"] == 85
    for _ in range(2):
        found = rolling(capfd, "new.csv", *nightly)
        assert (found["periods"], found["last"], found["protection"]) == (
            90,
            "2024-03-30",
            whole["protection"],
        )
        assert found["plan"]["solution"] == pytest.approx(whole["plan"]["solution"])
    assert f"day {found['plan']['solution']['day']!r}" in Path("next.sol").read_text()
    assert len(pandas.read_csv("t.csv")) == 90
    assert Path("t.png").read_bytes().startswith(b"\x89PNG")


def test_forecasts(load, capfd):
    load[:-2].to_csv("past.csv")
    found = rolling(capfd, "past.csv", "--protection", "0.9", "--forecasts", "all.csv", "-o", "next.sol")
    assert (found["protection"], found["price"]) == (1, pytest.approx(0))
    assert list(found["plan"]["data"]["load"].values()) == load.load[-2:].tolist()
    assert main(["simulate", *PROBLEM, "--history", "all.csv", "--forecasts", "all.csv", "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["protection"] == 1


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--state", "state.json", "--protection", "0.8"], "has --protection 0.9"),
        (["--state", "state.json", "--season", "7"], "has no --season"),
        (["--state", "all.csv"], "also used for something else"),
        (["--state", "state.json", "-o", "state.json"], "also used for something else"),
        (["--period", "month"], "period='month' is not one of"),
    ],
)
def test_refusals_leave_the_state_alone(load, capfd, more, message):
    rolling(capfd, "all.csv", "--protection", "0.9", "--state", "state.json")
    before = Path("state.json").read_bytes()
    assert main(["rolling", *PROBLEM, "--history", "all.csv", *more]) == 2
    assert message in capfd.readouterr().err
    assert Path("state.json").read_bytes() == before
