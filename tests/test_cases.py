"""The conformance suite: known answers, on every solver and by every method."""

import csv

import pytest

import mb_lazy as mb
from mb_lazy.builders import power_assignment
from mb_lazy.files import on_files

from .conftest import CASES, public_folder


def read_table(path):
    with path.open() as file:
        return list(csv.DictReader(file))


SMALL = read_table(CASES / "expected.csv")
PUBLIC = (
    read_table(public_folder() / "cases" / "public_expected.csv")
    if public_folder()
    else [{"model": "absent"}]
)


def assert_expected(result, row, tolerance):
    assert result.status == row["status"]
    if row["objective"]:
        assert result.objective == pytest.approx(float(row["objective"]), rel=tolerance, abs=1e-6)
    else:
        assert (result.objective, result.solution) == (None, {})


def files_of(row):
    return CASES / row["model"], (CASES / row["model"]).with_suffix(".toml")


@pytest.mark.parametrize("separation", ["auto", "flow", "networkx"])
@pytest.mark.parametrize("row", SMALL, ids=lambda row: row["model"])
def test_small_case(row, solver, method, separation):
    result = mb.solve_file(*files_of(row), solver=solver, method=method, separation=separation)
    assert_expected(result, row, 1e-7)
    assert result.solver == solver
    assert method in ("auto", result.method)


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("row", [row for row in SMALL if row["objective"]], ids=lambda row: row["model"])
def test_written_compact_form_has_the_same_optimum(row, solver, suffix, tmp_path):
    path = tmp_path / f"rlp{suffix}"
    on_files(*files_of(row), solver, lambda robust: robust.write_compact(path))
    assert_expected(on_files(path, None, solver, lambda robust: robust.optimize()), row, 1e-7)


@pytest.mark.parametrize("row", PUBLIC, ids=lambda row: row["model"])
def test_public_model(row, public):
    files, is_lp = (
        (public / "data" / row["model"], public / "cases" / "public.toml"),
        "netlib" in row["model"],
    )
    result = mb.solve_file(*files)
    assert_expected(result, row, 1e-5 if is_lp else 2e-4)
    if max(int(row["rows"]), int(row["columns"])) <= 2000:
        assert result.solver == "gurobi"
    if is_lp:
        assert_expected(mb.solve_file(*files, solver="highs"), row, 1e-5)


def test_the_rlp_of_d1_has_the_size_in_the_papers_table(solver, env, tmp_path):
    import gurobipy as gp

    built = power_assignment(95, 153, 11, solver=solver, env=env)
    bands = mb.Bands([-0.15, -0.1, -0.05, 0.05, 0.1, 0.15], lower=[0, 1, 1, 1, 1, 0], upper=[3] * 6)
    mb.attach(built.model).protect(built.rows, bands).write_compact(tmp_path / "d1.mps")
    with gp.read(str(tmp_path / "d1.mps"), env) as rlp:
        assert (rlp.NumVars - 95, rlp.NumConstrs - 153) == (3519, 10098)


@pytest.mark.parametrize("seed", range(3))
def test_row_generation_on_a_tall_model_agrees_with_the_rlp(seed):
    def optimum(method):
        built = power_assignment(20, 120, 6, seed=seed, solver="highs")
        robust = mb.attach(built.model).protect(
            built.rows, mb.Bands([-0.1, 0.05], lower=[0, 1], upper=[2, 3])
        )
        return robust.protect_objective(mb.Bands.budget(0.1, 2.5)).optimize(method).objective

    assert optimum("auto") == pytest.approx(optimum("compact"), rel=1e-6)
