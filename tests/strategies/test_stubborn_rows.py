import numpy as np
import pytest

import mb_lazy as mb
from mb_lazy import builders


def test_a_stubborn_row_of_a_highs_mip_turns_compact(env):
    def solved(solver, method):
        built = builders.portfolio(means, 5, solver=solver, env=env)
        robust = mb.attach(built.model).protect(
            built.rows, mb.Bands([-2, -1], upper=[2, 2]), variables=built.x, scale=risks
        )
        return robust.optimize(method)

    means, risks = np.random.default_rng(0).uniform([[0], [0.01]], [[0.03], [0.05]], (2, 16))
    result = solved("highs", "auto")
    assert result.stats.compact_rows == 1
    assert result.objective == pytest.approx(solved("gurobi", "compact").objective, abs=1e-5)
