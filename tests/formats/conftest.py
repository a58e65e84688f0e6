import pytest

import mb_lazy as mb

from ..conftest import CASES

MODEL, SPEC = (CASES / "knapsack.lp").read_text(), (CASES / "knapsack.toml").read_text()


@pytest.fixture
def solve(tmp_path, solver):
    def run(model=MODEL, spec=SPEC, name="m.lp"):
        for path, content in ((tmp_path / name, model), (tmp_path / "u.toml", spec)):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return mb.solve_file(tmp_path / name, tmp_path / "u.toml", solver=solver)

    return run
