import csv
import json

import numpy as np
import pytest

import mb_lazy as mb
from mb_lazy import builders

from ..enumeration import Uncertainty
from ..models import attached, knapsack


def test_check_names_the_worst_scenario(solver, env):
    robust, x, _ = attached(knapsack(), solver, env)
    check = robust.check(dict(zip(x, [1, 1, 0, 1, 0], strict=True)))
    assert (check.is_robust, check.max_violation, list(check.rows)) == (
        False,
        pytest.approx(4.5),
        ["r0", "r1"],
    )
    moved = [(d.variable, d.band, d.nominal, round(d.worst, 9)) for d in check.rows["r0"].scenario]
    assert moved[:3] == [("x0", 2, 12, 15), ("x1", 1, 9, 9.9), ("x3", 1, 6, 6.6)]
    assert "x0: 12 -> 15 (band 2)" in str(check)
    assert (
        json.loads(check.to_json())["rows"][0]["slack"] == check.to_pandas().slack[0] == pytest.approx(-4.5)
    )


def test_check_gives_the_objectives_worst_case(solver, env):
    robust, _, _ = attached(
        knapsack(objective=Uncertainty({"deviations": [-0.2], "upper": [1]})), solver, env
    )
    check = robust.check([0, 1, 1, 0, 0])
    assert check.objective == pytest.approx(33 - 3.6)
    assert [(d.variable, d.nominal, d.worst) for d in check.objective_scenario] == [
        ("x1", 18, pytest.approx(14.4))
    ]


def test_names_never_become_formulas(env, tmp_path):
    names = ["=1+1", "@x", "-y", "+z"]
    built = builders.from_matrices([1], np.full((4, 1), 2), 1, row_names=names, names=["=cmd"], env=env)
    mb.attach(built.model).protect("*", mb.Bands([0.1])).check([1]).to_csv(tmp_path / "t.csv")
    with (tmp_path / "t.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["row"] for row in rows] == ["'" + name for name in names]
    assert (rows[0]["scenario"][:5], float(rows[0]["slack"])) == ("'=cmd", pytest.approx(-1.2))
