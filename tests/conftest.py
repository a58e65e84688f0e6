import os
from pathlib import Path

import gurobipy as gp
import pytest

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
# Left to itself, the kernel would be compiled during some test or other, depending on speed.
os.environ.setdefault("MB_LAZY_COMPILE", "always")


@pytest.fixture
def env():
    with gp.Env(params={"OutputFlag": 0, "MIPGap": 0}) as env:
        yield env


@pytest.fixture
def model(env):
    with gp.Model(env=env) as model:
        yield model


@pytest.fixture(params=["gurobi", "highs"])
def solver(request):
    return request.param


@pytest.fixture(params=["auto", "cuts", "compact"])
def method(request):
    return request.param


def public_folder():
    folder = Path(os.environ.get("MB_LAZY_PUBLIC", ROOT.parent / "shared"))
    return folder if (folder / "data").is_dir() else None


@pytest.fixture
def public():
    if public_folder() is None:
        pytest.skip("needs the public data: set MB_LAZY_PUBLIC to the folder that holds data/ and cases/")
    return public_folder()


def batches(count, size, quick=2):
    """The first seed of each batch of random models; all but the `quick` first are slow."""
    firsts = range(0, int(os.environ.get("MB_LAZY_MODELS", count)), size)
    return [pytest.param(first, marks=[pytest.mark.slow] * (first >= quick * size)) for first in firsts]
