import os
import subprocess
import sys

import pytest

from .conftest import ROOT


def collected(hash_seed):
    command = [sys.executable, "-m", "pytest", "--collect-only", "--quiet"]
    variables = os.environ | {"PYTHONHASHSEED": hash_seed}
    done = subprocess.run(command, cwd=ROOT, env=variables, capture_output=True, text=True, check=True)
    return [line for line in done.stdout.splitlines() if "::" in line]


@pytest.mark.slow
def test_every_process_collects_the_same_tests():
    """xdist refuses to run otherwise. A name that holds the clock would stop it only now and then."""
    first, second = collected("1"), collected("2")
    assert first
    assert first == second
