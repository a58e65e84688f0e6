import inspect

import pytest

import mb_lazy as mb

from ..conftest import ROOT

WEEKS = ROOT / "tests" / "released" / "0.2.0" / "weeks.lp"
BUDGET = mb.Bands.budget(0.2, 2)


def test_a_wrong_keyword_is_blamed_on_the_handle(model):
    with pytest.raises(TypeError, match=r"^RobustModel\.adapt\(\)"):
        mb.attach(model).adapt("x", upon="demand")
    methods = [f for name, f in inspect.getmembers(mb.RobustModel, inspect.isfunction) if name[0] != "_"]
    assert {f.__qualname__.partition(".")[0] for f in methods} == {"RobustModel"}


def test_statements_made_with_objects_come_back_from_their_file(tmp_path):
    def state(robust):
        model = robust.model
        rows, columns = model.getConstrs(), model.getVars()
        robust.protect_against("demand", BUDGET, rhs=rows[:4], scale=[8, 11, 12, 9])
        robust.protect_objective(mb.Bands([0.5], upper=[1]), scale={columns[0]: 1.0, columns[1]: 2.0})
        robust.adapt(columns[4:]).adapt(columns[3], on={"demand": range(3)})
        robust.write_uncertainty(tmp_path / "stated.toml")
        return robust.optimize().objective

    direct = mb.on_files(WEEKS, None, "gurobi", state)
    assert mb.solve_file(WEEKS, tmp_path / "stated.toml").objective == pytest.approx(direct)


def test_what_a_file_cannot_hold_is_refused(tmp_path):
    def build(need):
        return mb.builders.from_matrices([1], [[1]], [need], sense=">=")

    with pytest.raises(mb.UnsupportedError, match="traced"):
        mb.trace(build, need=5.0).protect_against("need", BUDGET).write_uncertainty(tmp_path / "u.toml")
    assert not list(tmp_path.iterdir())


def test_written_values(solver):
    def ask(robust):
        return (
            robust.written_values(["make[1]", "stock[0]"]),
            robust.written_values(["stock[1]", "make[0]", "rhs"], rows="shelf"),
            robust.written_values(["demand[2]", "0", "balance[1]"], rhs="balance*"),
        )

    assert mb.on_files(WEEKS, None, solver, ask) == ([6, 0.4], [1, 0, 400], [60, 40, 55])
