"""Files as other programs really write them, opened on each solver."""

import csv
import gzip

import gurobipy as gp
import highspy
import numpy as np
import pytest

import mb_lazy as mb
from mb_lazy.solvers import host_for
from mb_lazy.solvers.opening import open_model

from ..conftest import CASES

FILES = CASES / "files"
KNAPSACK = (CASES / "knapsack.lp").read_text()
with (FILES / "expected.csv").open() as table:
    EXPECTED = [(row["model"], float(row["objective"])) for row in csv.DictReader(table)]


def optimum(path, solver):
    return mb.solve_file(path, FILES / "none.toml", solver=solver).objective


@pytest.mark.filterwarnings("ignore:HiGHS takes coefficients", "ignore:.*nothing uses")
@pytest.mark.parametrize(("name", "expected"), EXPECTED)
def test_dialects(name, expected, solver):
    if name == "nonlinear_row.lp" and not hasattr(gp.Model, "addNLConstr"):
        pytest.skip("this gurobipy has no nonlinear rows")
    if solver == "highs" and name in ("pwl_constraint.lp", "two_objectives.lp", "nonlinear_row.lp"):
        with pytest.raises(mb.UnsupportedError, match="HiGHS cannot solve"):
            optimum(FILES / name, solver)
    else:
        assert optimum(FILES / name, solver) == pytest.approx(expected, 1e-4 if "nonlinear" in name else None)


SMALL = "Maximize\n obj: 3 x + 2 y\nSubject To\n a: x + 4 y <= 14\n b: x - y >= -1\nBounds\n x <= 3\nEnd\n"


@pytest.mark.parametrize(("old", "new"), [("y", "y[[1]]"), ("y", "y<z"), ("14", "14;")])
def test_an_lp_file_beyond_our_grammar_is_left_to_gurobi(old, new, solver, tmp_path):
    (tmp_path / "m.lp").write_text(SMALL.replace(old, new))
    with pytest.warns(mb.ModelWarning, match="Gurobi's own reader"):
        assert optimum(tmp_path / "m.lp", solver) == pytest.approx(3 * 3 + 2 * 11 / 4)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("4 y", "4,5 y"),
        ("4 y", "8/2 y"),
        ("4 y", "4 y + 3"),
        ("x - y >= -1", "x-y >= -1;"),
        ("x <= 3", "x fre"),
    ],
)
def test_but_not_one_that_gurobi_would_misread(old, new, solver, tmp_path):
    (tmp_path / "m.lp").write_text(SMALL.replace(old, new))
    with pytest.raises(mb.InputError, match=r"Line \d .*cannot be read"):
        optimum(tmp_path / "m.lp", solver)


def test_a_section_that_nobody_knows(solver, tmp_path):
    (tmp_path / "m.mps").write_text((FILES / "unused_bound.mps").read_text().replace("BOUNDS", "BOUND"))
    with pytest.raises(mb.InputError, match="section BOUND on line 9"):
        optimum(tmp_path / "m.mps", solver)


# Each of these writes: maximise 3 x + 2 gen - f + 5 b - n with 1 <= x + gen <= 4.5, x + 3 gen + b <= 7,
# f - x >= -5 and n >= -4, where x <= 3, gen is an integer, b is binary, f is free and n <= -1.
# The optimum is 9 + 2 + 2 + 5 + 4.
def by_pulp(path):
    pulp = pytest.importorskip("pulp")
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    x, f, n = pulp.LpVariable("x[a-b, 1]", 0, 3), pulp.LpVariable("f"), pulp.LpVariable("n", None, -1)
    gen, b = pulp.LpVariable("gen", 0, None, "Integer"), pulp.LpVariable("b", cat="Binary")
    problem += 3 * x + 2 * gen - f + 5 * b - n
    for row in (x + gen >= 1, x + gen <= 4.5, x + 3 * gen + b <= 7, f - x >= -5, n >= -4, 0 * x <= 1):
        problem += row
    (problem.writeLP if path.suffix == ".lp" else problem.writeMPS)(str(path))


def by_pyomo(path):
    pyo = pytest.importorskip("pyomo.environ")
    m = pyo.ConcreteModel()
    m.x, m.f, m.n = pyo.Var(["New York"], bounds=(0, 3)), pyo.Var(), pyo.Var(bounds=(None, -1))
    m.gen, m.b = pyo.Var(domain=pyo.NonNegativeIntegers), pyo.Var(domain=pyo.Binary)
    x = m.x["New York"]
    m.o = pyo.Objective(expr=3 * x + 2 * m.gen - m.f + 5 * m.b - m.n, sense=pyo.maximize)
    rows = [(1, x + m.gen, 4.5), x + 3 * m.gen + m.b <= 7, m.f - x >= -5, m.n >= -4]
    m.c = pyo.Constraint(range(4), rule=lambda _, k: rows[k])
    m.write(str(path), io_options={"symbolic_solver_labels": True})


def gurobi_model(env):
    m = gp.Model(env=env)
    x, gen, b = (
        m.addVar(ub=3, name="x[a-b,1]"),
        m.addVar(vtype="I", name="g"),
        m.addVar(vtype="B", name="b"),
    )
    f, n = m.addVar(-np.inf, name="f"), m.addVar(-np.inf, -1, name="n")
    m.setObjective(3 * x + 2 * gen - f + 5 * b - n, gp.GRB.MAXIMIZE)
    m.addRange(x + gen, 1, 4.5, "both")
    m.addConstrs(row for row in (x + 3 * gen + b <= 7, f - x >= -5, n >= -4, gp.LinExpr() <= 1))
    m.update()
    return m


def by_gurobipy(path):
    with gp.Env(params={"OutputFlag": 0}) as env, gurobi_model(env) as m:
        m.write(str(path))


def by_highspy(path):
    h = highspy.Highs()
    h.silent()
    x, gen, b = h.addVariable(0, 3, name="x"), h.addIntegral(name="gen"), h.addBinary(name="b")
    f, n = h.addVariable(-np.inf, name="f"), h.addVariable(-np.inf, -1, name="n")
    h.addConstrs(x + gen == [1, 4.5], x + 3 * gen + b <= 7, f - x >= -5, n >= -4)
    h.setObjective(3 * x + 2 * gen - f + 5 * b - n, highspy.ObjSense.kMaximize)
    h.writeModel(str(path))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", ["m.lp", "m.mps"])
@pytest.mark.parametrize("export", [by_pulp, by_pyomo, by_gurobipy, by_highspy])
def test_exports(export, name, solver, tmp_path):
    export(tmp_path / name)
    assert optimum(tmp_path / name, solver) == pytest.approx(22)


def lazy(m, x, gen, b, f, n):
    m.addConstr(x + b <= 3).Lazy = 2


def objectives(m, x, gen, b, f, n):
    m.setObjectiveN(m.getObjective(), 0, priority=2)
    m.setObjectiveN(1.0 * x + 3, 1, priority=1)


def scenarios(m, x, gen, b, f, n):
    m.NumScenarios = 2
    x.ScenNUB = 1


GUROBI_ONLY = {
    "sos": lambda m, x, gen, b, f, n: m.addSOS(1, [x, gen]),
    "indicator": lambda m, x, gen, b, f, n: m.addConstr((b == 1) >> (x <= 1)),
    "quadratic": lambda m, x, gen, b, f, n: m.addConstr(f + x * x + gen * gen <= 5),
    "general": lambda m, x, gen, b, f, n: m.addConstr(x == gp.max_(gen, b)),
    "piecewise": lambda m, x, gen, b, f, n: m.setPWLObj(x, [0, 1, 3], [0, 4, 5]),
    "broken line": lambda m, x, gen, b, f, n: m.addGenConstrPWL(x, f, [0, 1, 3], [0, 4, 5]),
    "polynomial": lambda m, x, gen, b, f, n: m.addGenConstrPoly(x, f, [1, -2, 0]),
    "norm": lambda m, x, gen, b, f, n: m.addGenConstrNorm(x, [f, n], 1),
    "formula": lambda m, x, gen, b, f, n: m.addGenConstrNL(f, gp.nlfunc.exp(x)),
    "nonlinear row": lambda m, x, gen, b, f, n: m.addConstr(gp.nlfunc.exp(x) + gen <= 7),
    "lazy": lazy,
    "objectives": objectives,
    "scenarios": scenarios,
}


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", ["m.lp", "m.mps"])
@pytest.mark.parametrize("part", GUROBI_ONLY)
def test_what_only_gurobi_solves(part, name, env, tmp_path):
    if part == "nonlinear row" and not hasattr(gp.Model, "addNLConstr"):
        pytest.skip("this gurobipy has no nonlinear rows")
    with gurobi_model(env) as written:
        GUROBI_ONLY[part](written, *written.getVars()[:5])
        written.write(str(tmp_path / name))
        written.optimize()
        with open_model(tmp_path / name, "gurobi") as model:
            model.optimize()
            assert model.ObjVal == pytest.approx(written.ObjVal, 1e-4)
    with pytest.raises(mb.UnsupportedError, match="HiGHS cannot solve"):
        optimum(tmp_path / name, "highs")


def test_dialects_beside_what_only_gurobi_solves(tmp_path):
    (tmp_path / "m.lp").write_text(
        (FILES / "no_spaces.lp").read_text().replace("End", "SOS\n s: S1 :: x:1 y:2\nEnd")
    )
    assert optimum(tmp_path / "m.lp", "gurobi") == 4
    sos = "SOS\n S1 s\n    x 1\n    y 2\nENDATA"
    (tmp_path / "m.mps").write_text((FILES / "objsens.mps").read_text().replace("ENDATA", sos))
    assert optimum(tmp_path / "m.mps", "gurobi") == 9
    (tmp_path / "m.mps").write_text((FILES / "objname.mps").read_text().replace("ENDATA", sos))
    with pytest.raises(mb.InputError, match="misreads the variable 'x'"):
        optimum(tmp_path / "m.mps", "gurobi")


@pytest.mark.parametrize("name", ["m.lp", "m.mps"])
def test_a_quadratic_objective_with_a_constant(name, solver, model, tmp_path):
    x, y = model.addVar(), model.addVar()
    model.addConstr(x + y >= 2)
    model.setObjective(x * x + x * y + y * y + x + y + 10)
    model.write(str(tmp_path / name))
    result = mb.solve_file(tmp_path / name, FILES / "none.toml", solver=solver)
    assert result.objective == pytest.approx(15)
    assert len(result.solution) == 2


def test_gurobipy_without_loadmodel(monkeypatch):
    monkeypatch.delattr(gp, "loadModel", raising=False)
    assert optimum(FILES / "dollar_comment.mps", "gurobi") == pytest.approx(5.75)


def test_coefficients_beyond_highs(tmp_path):
    with pytest.warns(mb.ModelWarning, match="for zero"):
        optimum(FILES / "tiny_coefficient.lp", "highs")
    (tmp_path / "m.lp").write_text(KNAPSACK.replace("12 a", "1e16 a"))
    with pytest.raises(mb.InputError, match="Rescale"):
        optimum(tmp_path / "m.lp", "highs")


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (b"", "m.lp", "is empty"),
        (b"\x89PNG\0\0\0\r", "m.lp", "not a text file"),
        (KNAPSACK.encode(), "m.mps", "not an MPS file"),
        (KNAPSACK.encode(), "m.dat", r"\.mps or \.lp"),
    ],
)
def test_files_of_another_kind(content, name, message, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(mb.InputError, match=message):
        optimum(tmp_path / name, "auto")


@pytest.mark.slow
def test_public_models_read_as_highs_reads_them(public, solver, tmp_path):
    paths = sorted(public.glob("data/*/*.mps.gz"))
    assert paths
    for path in paths:
        (tmp_path / "m.mps").write_bytes(gzip.decompress(path.read_bytes()))
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(tmp_path / "m.mps"))
        with open_model(path, solver) as model:
            ours, theirs = host_for(model).read(), host_for(highs).read()
        width = theirs.width  # Gurobi has a further column for each range
        assert (ours.names[:width], ours.row_names) == (theirs.names, theirs.row_names), path
        assert (ours.kinds[:width].replace("B", "I"), ours.offset) == (theirs.kinds, theirs.offset), path
        assert all(map(np.array_equal, ours.matrix, theirs.matrix)), path
        for part in ("lower", "upper", "cost", "row_lower", "row_upper"):
            expected = getattr(theirs, part)
            np.testing.assert_allclose(
                getattr(ours, part)[: len(expected)], expected, 1e-12, err_msg=str(path)
            )
