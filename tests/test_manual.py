"""The manual's code and the examples run, and print what they say they print."""

import json
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import mb_lazy as mb
from mb_lazy.cli.main import main
from mb_lazy.formats.uncertainty_file import read_spec

from .conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch, capfd):
    """Blocks share a namespace. `# => text` must be printed; a `$` line must exit as `# exits N` says."""
    shutil.copytree(ROOT / "examples" / "demo", tmp_path / "examples" / "demo")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    text, namespace = page.read_text(), {}
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
            printed = capfd.readouterr().out.splitlines()
            assert [line for line in re.findall(r"# => (.*)", code) if line not in printed] == [], printed[
                -12:
            ]
        elif language == "toml":
            (tmp_path / "block.toml").write_text(code)
            assert read_spec(tmp_path / "block.toml")
        elif language == "console":
            for command, code_ in re.findall(r"^\$ mb-lazy (.*?)(?: +# exits (\d))?$", code, re.MULTILINE):
                assert main(shlex.split(command)) == int(code_ or 0), command
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists()


def test_the_reference_names_everything_public():
    text = (ROOT / "docs" / "api.md").read_text()
    methods = [
        name
        for kind in (mb.RobustModel, mb.Bands, mb.UncertainMatrix)
        for name in dir(kind)
        if name[0] != "_"
    ]
    assert [
        name
        for name in (*mb.__all__, *mb.builders.__all__, *methods)
        if not re.search(rf"`[\w.]*\b{name}\b", text)
    ] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "example", ["facility", "production", "knapsack", "network_design", "portfolio", "wireless"]
)
def test_example(example, tmp_path):
    command = [sys.executable, "-m", f"examples.{example}", "--out", tmp_path / "picture.png"]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, check=True, text=True).stdout
    assert "nominal" in output
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_the_demo_matches_enumeration(env, capfd):
    import gurobipy as gp

    from .enumeration import Case, Row, Uncertainty, solve_by_enumeration

    demo, bands = (
        ROOT / "examples" / "demo",
        {"deviations": [-0.05, 0.05, 0.15], "lower": [1, 0, 0], "upper": [3, 2, 1]},
    )
    with gp.read(str(demo / "plant.lp"), env) as model:
        cost, upper, matrix, rhs = (
            model.getAttr("Obj"),
            model.getAttr("UB"),
            model.getA().toarray(),
            model.getAttr("RHS"),
        )
    # More than one gain is never the worst case, and listing those would outgrow the licence.
    listed = Uncertainty(bands | {"upper": [1, 2, 1]})
    rows = [
        Row(list(a), upper=b, uncertainty=listed if i < 3 else None)
        for i, (a, b) in enumerate(zip(matrix, rhs, strict=True))
    ]
    assert main(["solve", str(demo / "plant.lp"), "-u", str(demo / "plant.toml"), "--json"]) == 0
    expected = solve_by_enumeration(Case(cost, [0] * 6, upper, "I" * 6, rows, maximize=True), env)[1]
    assert json.loads(capfd.readouterr().out)["objective"] == pytest.approx(expected, rel=1e-4)
