import numpy as np
import pytest

from mb_lazy.methods.cutting_planes.strategy import Strategy


@pytest.fixture
def every_row_is_compact(monkeypatch):
    monkeypatch.setattr(Strategy, "under_rules", lambda self: np.ones(len(self.job.problem.rows), dtype=bool))
