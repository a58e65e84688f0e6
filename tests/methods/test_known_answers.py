"""The conformance suite: known answers, on every solver and by every method."""

import csv

import pytest

import mb_lazy as mb
from mb_lazy.handle.files import on_files

from ..conftest import CASES, public_folder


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


@pytest.mark.quick_for_each("row method", "row solver", "solver method separation")
@pytest.mark.parametrize("separation", ["auto", "flow", "networkx"])
@pytest.mark.parametrize("row", SMALL, ids=lambda row: row["model"])
def test_small_case(row, solver, method, separation):
    result = mb.solve_file(*files_of(row), solver=solver, method=method, separation=separation)
    assert_expected(result, row, 1e-7)
    assert result.solver == solver
    assert method in ("auto", result.method)


@pytest.mark.quick_for_each("row", "solver suffix")
@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("row", [row for row in SMALL if row["objective"]], ids=lambda row: row["model"])
def test_written_compact_form_has_the_same_optimum(row, solver, suffix, tmp_path):
    path = tmp_path / f"rlp{suffix}"
    on_files(*files_of(row), solver, lambda robust: robust.write_compact(path))
    assert_expected(on_files(path, None, solver, lambda robust: robust.optimize()), row, 1e-7)


@pytest.mark.slow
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
