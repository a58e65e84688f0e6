"""Programs and files made for a release keep working. Each folder here was written by that release."""

import csv
import json
import re
from pathlib import Path

import pytest
import scipy.stats

import mb_lazy as mb
from mb_lazy.cli.main import main
from mb_lazy.handle.files import on_files

from . import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
STORED = [
    pytest.param(
        release / row.get("model", "plant.lp"),
        release / row["uncertainty"],
        float(row["objective"]),
        id=f"{release.name}-{row['uncertainty']}",
    )
    for release in RELEASES
    for row in csv.DictReader((release / "expected.csv").read_text().splitlines())
]


def recorded(release, part):
    return json.loads((release / "surface.json").read_text())[part]


def still_callable(old, new):
    """Old parameters keep their place, kind and default, and new ones are optional."""
    positional = [p for p in old if p[1].startswith("POSITIONAL")]
    added = [p for p in new if p not in old]
    return (
        new[: len(positional)] == positional
        and all(p in new for p in old)
        and all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    )


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_names_and_signatures(release):
    today = surface.names()
    for name, old in recorded(release, "names").items():
        assert set(old["members"]) <= set(today[name]["members"]), name
        for call, signature in old["calls"].items():
            assert still_callable(signature, today[name]["calls"][call]), (name, call)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_flags(release):
    today, released = surface.flags(), recorded(release, "flags")
    for flag, old in released.items():
        assert (today[flag]["default"], today[flag]["nargs"]) == (old["default"], old["nargs"]), flag
        assert today[flag]["required"] <= old["required"], flag
        assert today[flag]["choices"] is None or set(old["choices"]) <= set(today[flag]["choices"]), flag
    commands = {flag.split()[0] for flag in released}
    assert not [f for f in today.keys() - released if today[f]["required"] and f.split()[0] in commands]


def test_the_attributes_of_results():
    built = mb.builders.from_matrices([3, 2], [[10, 10]], [100], upper=8, maximize=True, row_names=["r"])
    robust = mb.attach(built.model).protect("r", mb.Bands([0.1], upper=[1]))
    result = robust.optimize()
    check = robust.check()
    point = robust.sweep([[10, 11], [11, 10]], [1], budgets=[]).points[1]
    for thing, attributes in (
        (result.stats, "rounds cuts reused_cuts lazy_rows written_rows compact_rows history"),
        (result.stats, "separation_seconds solver_seconds total_seconds"),
        (result.stats.history[0], "seconds bound violation cuts"),
        (check, "is_robust max_violation objective objective_scenario other_violations rows"),
        (check.rows["r"], "sense rhs slack nominal_slack is_robust scenario"),
        (check.rows["r"].scenario[0], "variable band nominal worst"),
        (point, "family label setting status objective price protection low high error result"),
    ):
        assert [name for name in attributes.split() if not hasattr(thing, name)] == []


def test_the_attributes_of_results_with_named_data():
    built = mb.builders.from_matrices([3, 2], [[1, 1]], [10], sense=">=", row_names=["need"])
    robust = mb.attach(built.model).protect_against("demand", mb.Bands.budget(0.1, 1), rhs="need")
    robust.protect_objective(mb.Bands.budget(0.1, 1))
    result = robust.optimize()
    objective = robust.simulate(scipy.stats.norm(0, 0.05)).objective
    for thing, attributes in (
        (robust.describe().lines[0], "uncertain rows coefficients smallest largest largest_deviation notes"),
        (objective, "mean std quantile values worst_case within"),
        (robust.check(result).rows["need"].scenario[0], "variable band nominal worst"),
    ):
        assert [name for name in attributes.split() if not hasattr(thing, name)] == []


@pytest.mark.parametrize(
    "statement",
    [
        "from mb_lazy.plot import bands, convergence, sweep",
        "from mb_lazy.builders import from_matrices, knapsack",
        "import mb_lazy.plot, mb_lazy.builders",
    ],
)
def test_plot_and_builders_can_be_imported_from(statement):
    exec(statement, names := {})
    assert len(names) > 1


def test_the_version_is_past_every_release():
    def number(version):
        return tuple(map(int, version.split(".")[:3]))

    assert number(mb.__version__) > number(RELEASES[-1].name)


@pytest.mark.quick_for_each("uncertainty", "solver")
@pytest.mark.parametrize(("model", "uncertainty", "objective"), STORED)
def test_stored_files(model, uncertainty, objective, solver, capfd):
    assert mb.solve_file(model, uncertainty, solver=solver).objective == pytest.approx(objective, rel=2e-4)
    solution = uncertainty.with_suffix(".sol")
    capfd.readouterr()
    command = ["check", model, "-u", uncertainty, "--solution", solution, "--solver", solver, "--json"]
    assert main(list(map(str, command))) == 0
    assert json.loads(capfd.readouterr().out)["objective"] == pytest.approx(objective)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_stored_history_gives_the_stored_fit(release, capfd):
    model, history = str(release / "plant.lp"), str(release / "saw.csv")
    assert main(["fit", history, "--rows", "hours_saw", "--model", model]) == 0
    numbers = [
        [float(word) for word in re.findall(r"-?\d[\d.e-]*", text.split("\n", 1)[1])]
        for text in (capfd.readouterr().out, (release / "from_history.toml").read_text())
    ]
    assert numbers[0] == pytest.approx(numbers[1])


@pytest.mark.parametrize(("release", "expected"), [("0.1.0", [30680] * 4), ("0.2.0", [1339.1] * 2)])
def test_stored_compact_forms(release, expected, solver):
    paths = sorted(Path(__file__).with_name(release).glob("compact_*"))
    optima = [on_files(path, None, solver, lambda robust: robust.optimize().objective) for path in paths]
    assert optima == pytest.approx(expected, rel=2e-4)


def test_model_files_that_say_a_thing_twice_still_open(solver, tmp_path):
    (path := tmp_path / "twice.mps").write_text(
        "NAME\nROWS\n N cost\n L cap\nCOLUMNS\n x cost -1 cap 2\n x cap 2\n"
        "RHS\n usual cap 6\n usual cap 6\n other cap 8\nENDATA\n"
    )
    with pytest.warns(mb.ModelWarning, match="the first counts"):
        assert on_files(path, None, solver, lambda robust: robust.optimize().objective) == -3
