"""The manual's code and the examples run, and print what they say they print."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from collections import Counter

import pytest

import mb_lazy as mb
from mb_lazy.cli.main import main
from mb_lazy.formats.uncertainty_file import read_spec

from .conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SLOW = ("command.md", "data.md", "rolling.md", "wrappers.md")


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.name in SLOW)) for page in PAGES],
)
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


def prose(text):
    return re.sub(r"^```.*?^```", "", text, flags=re.MULTILINE | re.DOTALL)


def anchors(text):
    """As GitHub names headings: in lower case, without punctuation, and numbered from the second of a name."""
    found, seen = set(), Counter()
    for heading in re.findall(r"^#+ (.*)", prose(text), re.MULTILINE):
        name = re.sub(r"[^\w -]", "", re.sub(r"\]\(.*?\)", "", heading.strip().lower())).replace(" ", "-")
        found.add(f"{name}-{seen[name]}" if seen[name] else name)
        seen[name] += 1
    return found


def broken_links(page):
    def resolves(link):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        return target.exists() and (not anchor or anchor in anchors(target.read_text()))

    return [
        link for link in re.findall(r"\]\((?!http)([^)]+)\)", prose(page.read_text())) if not resolves(link)
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    assert broken_links(page) == []


def test_broken_links_are_found(tmp_path):
    (tmp_path / "other.md").write_text(
        "# The paper's `auto`, at 5%\n## Twice\n## Twice\n```python\n# comment\n```\n"
    )
    good = ["other.md", "other.md#the-papers-auto-at-5", "other.md#twice-1", "#here"]
    bad = ["gone.md", "gone.md#here", "other.md#here", "other.md#twice-2", "other.md#comment", "#twice"]
    (tmp_path / "page.md").write_text("# Here\n" + " ".join(f"[text]({link})" for link in good + bad))
    assert broken_links(tmp_path / "page.md") == bad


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
    "example",
    ["facility", "failures", "production", "knapsack", "network_design", "portfolio", "wireless", "workshop"],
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
