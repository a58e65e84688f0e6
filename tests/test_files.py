"""Model, uncertainty and solution files as people save them, through the command."""

import bz2
import gzip
import json
import lzma
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

import mb_lazy as mb
from mb_lazy.cli.main import main

from .conftest import CASES, ROOT

MODEL, SPEC = (CASES / "knapsack.lp").read_text(), (CASES / "knapsack.toml").read_text()
MPS = (CASES / "ranged.mps").read_text()
KNAPSACK = [str(CASES / "knapsack.lp"), "-u", str(CASES / "knapsack.toml")]
FIXED_FORMAT = """\
NAME          SPACES
ROWS
 N  COST
 L  MY ROW
COLUMNS
    X ONE     COST      -3.0           MY ROW    4.0
    X TWO     COST      -2.0           MY ROW    5.0
RHS
    RHS 1     MY ROW    44.0
BOUNDS
 UP BND 1     X ONE     5.0
ENDATA
"""


@pytest.fixture
def solve(tmp_path, solver):
    def run(model=MODEL, spec=SPEC, name="m.lp"):
        for path, content in ((tmp_path / name, model), (tmp_path / "u.toml", spec)):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return mb.solve_file(tmp_path / name, tmp_path / "u.toml", solver=solver)

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings(encoding, newline, solve):
    texts = (MODEL.replace("cap", "größe"), SPEC.replace('"*"', '"größe"'))
    assert (
        solve(*(text.replace("\n", newline).encode(encoding) for text in texts), "Modèle 1.LP").objective
        == 44
    )


def test_a_legacy_code_page_is_accepted_only_in_comments(solve):
    assert solve(("\\ Größe\n" + MODEL).encode("cp1252"), ("# für\n" + SPEC).encode("cp1252")).objective == 44
    with pytest.raises(mb.InputError, match=r"Line 4 .*legacy code page.*UTF-8"):
        solve(MODEL.replace("cap", "größe").encode("cp1252"))


@pytest.mark.parametrize(
    ("pack", "ending"), [(gzip.compress, "gz"), (bz2.compress, "BZ2"), (lzma.compress, "xz")]
)
def test_compression(pack, ending, solve):
    assert solve(pack(MODEL.encode()), name=f"m.lp.{ending}").objective == 44
    with pytest.raises(mb.InputError, match="cut short"):
        solve(pack(MODEL.encode())[:-12], name=f"m.lp.{ending}")


def test_zip(solve, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("m.lp", MODEL)
    assert solve((tmp_path / "a.zip").read_bytes(), name="m.lp.zip").objective == 44


def test_fixed_format_names_with_spaces(solve):
    result = solve(FIXED_FORMAT, '[[protect]]\nrows = "MY ROW"\ndeviations = [0.1]\n', "m.mps")
    assert result.solution == pytest.approx({"X ONE": 5, "X TWO": 4})


def test_lp_notation_that_gurobi_alone_would_misread(solve):
    assert solve(MODEL.replace("25 a", "25a").replace("12 a", "12a")).objective == 44
    assert solve(MODEL.replace("6 e\n", "6 e + 100\n")).objective == 144


@pytest.mark.parametrize(
    ("model", "name", "message"),
    [
        ("", "m.lp", "is empty"),
        (MODEL[: MODEL.index("Bounds")], "m.lp", "cut short"),
        (MPS[: MPS.index("BOUNDS")], "m.mps", "cut short"),
        (MODEL, "m.mps", "not an MPS file"),
        (MODEL, "m.dat", r"\.mps or \.lp"),
        (b"\x89PNG\0\0\0\r", "m.lp", "not a text file"),
        (MODEL.replace("12 a", "nan a"), "m.lp", "reliably"),
        ("hello world\nEnd\n", "m.lp", "reliably"),
        (MODEL.replace("12 a", "12,5 a"), "m.lp", "Line 4 .*'12,5'"),
        (MODEL.replace("<= 27", "+ 3 <= 27"), "m.lp", "reliably"),
        (MPS.replace("mix 4\n", "mix 4,5\n"), "m.mps", "Line 6 .*'4,5'"),
        (MPS.replace("obj -3", "obj -3x"), "m.mps", "'-3x'"),
        (MPS.replace("rhs mix", "rhs max"), "m.mps", "reliably.*max"),
    ],
)
def test_bad_model_files(model, name, message, solve):
    with pytest.raises(mb.InputError, match=message):
        solve(model, name=name)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (SPEC.replace("upper", "uper"), r"\[\[protect\]\] 1: unknown key 'uper'. Did you mean 'upper'"),
        (SPEC.replace("[[protect]]", "[[protects]]"), "Did you mean 'protect'"),
        (SPEC.replace("[[protect]]", "[protect]"), "double brackets"),
        (SPEC.replace('rows = "*"', ""), "rows is missing"),
        (SPEC.replace('"*"', "\u201c*\u201d"), "line 2.*typographic"),
        (SPEC.replace('"*"', '"cab"'), r"\[\[protect\]\] 1: No row matches"),
        ("# nothing\n", "nothing is uncertain"),
        ("[objective]\ndeviations = [nan]\n", r"\[objective\]: deviations\[0\] is nan"),
        ("[objective]\ngamma = 2\n", "both 'deviation' and 'gamma'"),
        ("[objective]\ndeviations = [0.1]\nrhs = true\n", "unknown key 'rhs'"),
    ],
)
def test_bad_uncertainty_files(spec, message, solve):
    with pytest.raises(mb.InputError, match=message):
        solve(spec=spec)


def test_groups_and_an_objective_in_the_file(solve):
    spec = """
        [[protect]]
        rows = ["cap"]
        deviations = [1]
        upper = [1]
        groups = {big = ["a", "b"], small = ["c", "d", "e"]}
        scale = {big = 1, small = 4}
        [objective]
        deviation = 0.2
        gamma = 1
    """
    # a and c weigh 19 + 4; a and b weigh 21 + 2; no three items fit but c, d and e, or lighter sets.
    assert solve(spec=spec).objective == pytest.approx(25 + 18 - 0.2 * 25)


def test_highs_refuses_what_only_gurobi_solves(tmp_path):
    (tmp_path / "m.lp").write_text(MODEL.replace("End", "SOS\n s: S1 :: a:1 b:2\nEnd"))
    assert mb.solve_file(tmp_path / "m.lp", CASES / "knapsack.toml").status == "optimal"
    with pytest.raises(mb.UnsupportedError, match="SOS"):
        mb.solve_file(tmp_path / "m.lp", CASES / "knapsack.toml", solver="highs")


def test_a_person_sees_both_objectives_and_the_price(capfd):
    assert main(["solve", *KNAPSACK]) == 0
    out, err = capfd.readouterr()
    shown = {line[:21].strip(): line[21:] for line in out.splitlines()}
    assert (shown["nominal objective"], shown["robust objective"], shown["price of robustness"]) == (
        "54",
        "44",
        "18.52%",
    )
    assert ({"cuts", "time"} <= shown.keys(), err) == (True, "")


def test_json_is_alone_on_standard_output(solver, tmp_path):
    command = [
        sys.executable,
        "-m",
        "mb_lazy",
        "solve",
        *KNAPSACK,
        "--json",
        "--solver",
        solver,
        "-o",
        tmp_path / "x.sol",
    ]
    result = json.loads(subprocess.run(command, capture_output=True, check=True, text=True).stdout)
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(44))
    assert main(["check", *KNAPSACK, "--solution", str(tmp_path / "x.sol")]) == 0


def test_bad_input_exits_with_2_and_touches_no_file(tmp_path, capfd):
    (kept := tmp_path / "x.sol").write_text("earlier")
    assert main(["solve", "missing.mps", *KNAPSACK[1:], "-o", str(kept)]) == 2
    assert main(["solve", *KNAPSACK, "-o", str(tmp_path / "no" / "x.sol")]) == 2
    assert main(["solve", *KNAPSACK, "-o", KNAPSACK[0]]) == 2
    assert main(["solve", *KNAPSACK, "--time-limit", "nan"]) == 2
    assert (
        main(["solve", str(CASES / "infeasible.lp"), "-u", str(CASES / "infeasible.toml"), "-o", str(kept)])
        == 0
    )
    assert ([path.name for path in tmp_path.iterdir()], kept.read_text()) == (["x.sol"], "earlier")
    assert "Traceback" not in capfd.readouterr().err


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


def test_import_and_help_do_not_load_numba_or_a_solver():
    code = "import sys, mb_lazy.cli.main as m; m.parser().format_help(); print(*sorted(sys.modules))"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, check=True, text=True
    ).stdout.split()
    assert not {"numba", "gurobipy", "highspy", "networkx", "scipy.stats", "matplotlib", "pandas"} & set(
        loaded
    )


@pytest.mark.parametrize("home_is_writable", [True, False])
def test_the_kernel_runs_where_it_cannot_be_cached_beside_the_source(home_is_writable, tmp_path):
    shutil.copytree(ROOT / "mb_lazy", tmp_path / "mb_lazy", ignore=shutil.ignore_patterns("__pycache__"))
    # A file in the folder's place stops root too, which permissions would not.
    (tmp_path / "mb_lazy" / "separation" / "__pycache__").touch()
    (tmp_path / "home").mkdir() if home_is_writable else (tmp_path / "home").touch()
    home = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "home"))
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | home
    code = "import mb_lazy as mb; print(mb.UncertainMatrix([[2]], 5, mb.Bands([0.5])).slack([1])[0])"
    run = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, cwd=tmp_path, env=environment
    )
    assert (run.stdout.strip(), run.stderr) == ("2.0", "")
    assert any(tmp_path.rglob("*.nbi")) == home_is_writable
