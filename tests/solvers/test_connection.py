"""Connection parameters reach every environment that mb_lazy opens. gurobipy.Env is a stand-in throughout."""

import traceback
from concurrent.futures import ThreadPoolExecutor

import gurobipy as gp
import pytest
import scipy.stats

import mb_lazy as mb
from mb_lazy import builders
from mb_lazy.cli.main import main
from mb_lazy.solvers import host_for
from mb_lazy.solvers.connection import gurobi_connection
from mb_lazy.solvers.gurobi import copies, reader  # noqa: F401  (their annotations need the real Env)

from ..conftest import CASES
from .knapsacks import knapsacks, protected

SECRET = "open-sesame"
GIVEN = {"WLSAccessID": "someone", "WLSSecret": SECRET, "LicenseID": 7}


@pytest.fixture
def opened(env, monkeypatch):
    """The parameters of each new environment, which starts without them."""

    def local(params):
        seen.append(params)
        return real(params={"OutputFlag": 0})

    seen, real = [], gp.Env
    monkeypatch.setattr(gp, "Env", local)
    return seen


def test_files_builders_and_workers(opened, env):
    with gurobi_connection(GIVEN), ThreadPoolExecutor(1) as executor:
        for work in (
            lambda: mb.solve_file(CASES / "knapsack.lp", CASES / "knapsack.toml", solver="gurobi"),
            lambda: builders.from_matrices([1], [[1]], 1),
            lambda: protected(knapsacks(env, n=4, m=1)[0]).sweep(
                scipy.stats.norm(0, 0.05), [1.0], budgets=[], draws=10, executor=executor
            ),
        ):
            work()
            assert opened
            assert all(list(params.items()) == [("OutputFlag", 0), *GIVEN.items()] for params in opened)
            opened.clear()
        host = host_for(knapsacks(env, n=4, m=1)[0])
        assert SECRET not in repr(host.blueprint(host.read()))
    builders.from_matrices([1], [[1]], 1)
    assert opened == [{"OutputFlag": 0}]


def test_a_file_of_parameters(opened, tmp_path):
    (path := tmp_path / "gurobi.lic").write_text(
        f"# mine\n\nWLSSECRET={SECRET}=\nLicenseID 7\nPASSWORD = x\n"
    )
    with gurobi_connection(path):
        builders.from_matrices([1], [[1]], 1)
    assert opened == [{"OutputFlag": 0, "WLSSECRET": f"{SECRET}=", "LicenseID": "7", "ServerPassword": "x"}]


def test_the_commands_flag(opened, tmp_path, capfd):
    (path := tmp_path / "gurobi.lic").write_text(f"WLSSecret={SECRET}\n")
    files = [str(CASES / "knapsack.lp"), "-u", str(CASES / "knapsack.toml")]
    assert main(["solve", *files, "--gurobi-connection", str(path)]) == 0
    assert {params["WLSSecret"] for params in opened} == {SECRET}
    assert SECRET not in "".join(capfd.readouterr())


def test_errors_repeat_no_secret(monkeypatch, tmp_path):
    def refusing(params):
        raise gp.GurobiError(gp.GRB.Error.NO_LICENSE, f"{params['WLSSecret']} is wrong")

    monkeypatch.setattr(gp, "Env", refusing)
    (path := tmp_path / "broken").write_text(SECRET)
    for given in (GIVEN, path, SECRET, [SECRET], {"WLSSecret": [SECRET]}):
        with pytest.raises(mb.Error) as caught, gurobi_connection(given):
            builders.from_matrices([1], [[1]], 1)
        assert SECRET not in "".join(traceback.format_exception(caught.value))
