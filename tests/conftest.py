import gc
import os
from collections import Counter, defaultdict
from pathlib import Path

import gurobipy as gp
import pytest

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
# Left to itself, the kernel would be compiled during some test or other, depending on speed.
os.environ.setdefault("MB_LAZY_COMPILE", "always")
# For xdist's workers and for subprocesses, whose idle threads would spin on the cores of the others.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_configure(config):
    config.addinivalue_line(
        "markers",
        "quick_for_each(*parameters): a few cases, which show every value of each of these, are quick and the "
        "rest slow. 'solver method' stands for every pair of the two.",
    )


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is imported lives to the end, so the garbage collector need not visit it again and again."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    tests = defaultdict(dict)
    for item in items:
        if (mark := item.get_closest_marker("quick_for_each")) and not item.get_closest_marker("slow"):
            values = item.callspec.params
            tests[item.function][item] = [
                (names, *(id(values[name]) for name in names.split())) for names in mark.args
            ]
    for cases in tests.values():
        for item in surplus(cases):
            item.add_marker(pytest.mark.slow)


def surplus(cases):
    """The cases that are left once others, taken as evenly as possible, have shown all their values."""
    left, shown = dict(cases), Counter()
    while wanted := [case for case, values in left.items() if not all(shown[value] for value in values)]:
        shown.update(left.pop(min(wanted, key=lambda case: sorted(shown[value] for value in left[case]))))
    return list(left)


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


@pytest.fixture
def uncompiled():
    """The environment for a subprocess whose work is too small to repay loading numba."""
    return os.environ | {"MB_LAZY_COMPILE": "never"}


def public_folder():
    folder = Path(os.environ.get("MB_LAZY_PUBLIC", ROOT.parent / "shared"))
    return folder if (folder / "data").is_dir() else None


@pytest.fixture
def public():
    if public_folder() is None:
        pytest.skip("needs the public data: set MB_LAZY_PUBLIC to the folder that holds data/ and cases/")
    return public_folder()


def slow(*values):
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


def batches(count, size, quick=2):
    """The first seed of each batch of random models; all but the `quick` first are slow."""
    firsts = range(0, int(os.environ.get("MB_LAZY_MODELS", count)), size)
    return [*firsts[:quick], *slow(*firsts[quick:])]
