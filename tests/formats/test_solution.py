import highspy
import pytest

import mb_lazy as mb
from mb_lazy.cli.main import main
from mb_lazy.core.results import Stats
from mb_lazy.formats.solution import read_solution, write_solution

from ..conftest import CASES

KNAPSACK = [str(CASES / "knapsack.lp"), "-u", str(CASES / "knapsack.toml")]


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        ("# nominal\na 1\nb 1\nc 0\nd 1\ne 0\n", 3, "Not robust: 1 of 1"),
        ("=obj= 25\nA 1\n", 0, "Robust: all 1"),
        ("Model status\nOptimal\n# Columns 5\na 1\nb 0\nc 0\nd 0\ne 0\n# Rows 1\ncap 12\n", 0, "Robust"),
        ("a 0.5\nb 0\nc 0\nd 0\ne 0\n", 3, "integrality of a"),
        ("a 1\n", 2, "no value for 'b'"),
        ("a 1,0\n", 2, "Line 1"),
        ("z 1\n", 2, "'z', which is no variable"),
    ],
)
def test_check_audits_a_solution_file(text, code, message, tmp_path, capfd):
    (tmp_path / "x.sol").write_text(text)
    assert main(["check", *KNAPSACK, "--solution", str(tmp_path / "x.sol")]) == code
    assert message in "".join(capfd.readouterr())


def write(path, solution):
    write_solution(path, mb.Result(mb.Status.optimal, 1.0, 1.0, solution, 0.0, "cuts", Stats(), "highs"))


AWKWARD = [
    *("a b", " a", "a ", "", "#a", "# Columns", "a\nb 2", "a\rb", "a\tb", "größe", "名", '"a"', '"', "a\\n", "{"),
    *("=obj=", "Objective value: 3", "solution status:", "a (obj:1)", "\ufeffa", "a\0", "a\x1a", "\udc80", "a\u00a0"),
    *("Model status", "# Names in quotation marks are JSON strings.", "<?xml", "Optimal - objective value"),
]  # fmt: skip


@pytest.mark.parametrize("names", [AWKWARD, *([name] for name in AWKWARD)], ids=ascii)
def test_every_name_reads_back(names, tmp_path):
    solution = {name: k + 0.1 for k, name in enumerate(names)}
    write(tmp_path / "x.sol", solution)
    listing = read_solution(tmp_path / "x.sol")
    assert (listing, listing.omits_zeros) == (solution, False)


@pytest.mark.parametrize(
    ("ending", "start"), [("gz", b"\x1f\x8b"), ("bz2", b"BZh"), ("xz", b"\xfd7z"), ("zip", b"PK")]
)
def test_packed_solutions(ending, start, tmp_path):
    write(path := tmp_path / f"x.sol.{ending}", {"a": 1.5})
    assert path.read_bytes().startswith(start)
    assert read_solution(path) == {"a": 1.5}


def test_python_mip():
    listing = read_solution(CASES / "files" / "by_python_mip.sol")
    assert (listing, listing.omits_zeros) == ({"x": 3, "gen": 1, "b": 1, "f": -2, "n": -4}, True)


def test_quotation_marks_belong_to_the_name_in_other_files(tmp_path):
    (tmp_path / "x.sol").write_text('# Objective value = 1\n"a" 1\nb c 2\n')
    assert read_solution(tmp_path / "x.sol") == {'"a"': 1, "b c": 2}


def test_gurobi_reads_ours_and_we_read_its_json(model, tmp_path):
    x = model.addVars(["a", "b"], [1], vtype="I", ub=2, obj=[-1, 1], name="x")
    write(tmp_path / "x.sol", {"x[a,1]": 2.0, "x[b,1]": 1.0})
    model.update()
    model.read(str(tmp_path / "x.sol"))
    model.optimize()
    assert [variable.Start for variable in x.values()] == [2, 1]
    model.write(str(tmp_path / "x.json"))
    listing = read_solution(tmp_path / "x.json")
    assert (listing, listing.omits_zeros) == ({"x[a,1]": 2}, True)


@pytest.mark.parametrize("kind", [highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger])
@pytest.mark.parametrize("style", [0, 1, 4], ids=["raw", "pretty", "sparse"])
def test_the_styles_of_highs(style, kind, tmp_path):
    highs = highspy.Highs()
    highs.silent()
    x, z, y = (highs.addVariable(0, 3, type=kind, name=name) for name in "xzy")
    highs.addConstr(x + y + z <= 4)
    highs.maximize(3 * x + 2 * y - z)
    highs.writeSolution(str(tmp_path / "x.sol"), style)
    listing = read_solution(tmp_path / "x.sol")
    assert ({"z": 0} if listing.omits_zeros else {}) | listing == {"x": 3, "y": 1, "z": 0}


@pytest.mark.parametrize(
    "text",
    [
        "solution status: optimal solution found\nobjective value:  25\na   1 \t(obj:25)\n",
        "Optimal - objective value 25.00000000\n      0 a     1     25\n",
        "Stopped on time - objective value 25\n 0 cap 12 0\n 0 a 1 25\n**  1 b 0 3\n",
        '{\n"status": "optimal", "solution": {"a": 1, "b": 0, "c": 0, "d": 0, "e": 0}}',
        '<?xml version="1.0" encoding="UTF-8"?>\n<CPLEXSolution><variables>'
        + "".join(f'<variable name="{name}" value="{int(name == "a")}"/>' for name in "abcde")
        + "</variables></CPLEXSolution>",
    ],
    ids=["scip", "cbc", "cbc with rows", "json", "cplex"],
)
def test_the_files_of_other_solvers(text, tmp_path):
    (tmp_path / "x.sol").write_text(text)
    assert {name: value for name, value in read_solution(tmp_path / "x.sol").items() if value} == {"a": 1}
    assert main(["check", *KNAPSACK, "--solution", str(tmp_path / "x.sol")]) == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Model status\nInfeasible\n# Primal solution values\nNone\n# Basis\n# Columns 1\na 1\n",
            "no values",
        ),
        ("Model status\nOptimal\n# Columns -2 sparse\na 1 0\n", "cut short"),
        ('{"status": "infeasible", "solution": {}}', "no values"),
        ("c Problem:\nc Rows: 2\nj 1 2.5\n", "GLPK"),
        ("a 1\na 2\n", "Line 2 .* second value"),
    ],
)
def test_files_without_one_whole_solution(text, message, tmp_path):
    (tmp_path / "x.sol").write_text(text)
    with pytest.raises(mb.InputError, match=message):
        read_solution(tmp_path / "x.sol")
