"""Work on HiGHS needs no gurobipy, which users may uninstall."""

import json
import os
import subprocess
import sys

import pytest

from ..conftest import ROOT
from . import highs_work

# As sitecustomize, this also reaches the workers of an executor.
HIDING = """
import sys
from importlib.machinery import PathFinder

class Hiding(PathFinder):
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        return None if name == "gurobipy" else super().find_spec(name, path, target)

sys.meta_path[sys.meta_path.index(PathFinder)] = Hiding
"""
RUNNING = """
import importlib.util, json, sys
import pytest

assert importlib.util.find_spec("gurobipy") is None
pytest.register_assert_rewrite("tests.solvers.highs_work")
from tests.solvers import highs_work

print(json.dumps([getattr(highs_work, name)() for name in sys.argv[1:]]))
"""


def without_gurobipy(folder, environment, *names):
    folder.mkdir(exist_ok=True)
    (folder / "sitecustomize.py").write_text(HIDING)
    paths = os.pathsep.join(filter(None, [str(folder), str(ROOT), os.environ.get("PYTHONPATH")]))
    environment = environment | {"PYTHONPATH": paths}
    done = subprocess.run(
        [sys.executable, "-c", RUNNING, *names], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def test_highs_takes_over_and_gurobi_is_refused_with_the_remedy(tmp_path, uncompiled):
    without_gurobipy(tmp_path, uncompiled, "choosing_a_solver", "explaining", "writing")


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["solving", "adapting", "sampling", "rolling", "building", "drawing", "commanding"]
)
def test_the_answers_are_those_with_gurobipy(name, tmp_path, uncompiled, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert without_gurobipy(tmp_path / "without", uncompiled, name) == [
        pytest.approx(getattr(highs_work, name)())
    ]
