import pytest

import mb_lazy as mb
from mb_lazy.builders import power_assignment


@pytest.mark.parametrize("seed", range(3))
def test_row_generation_on_a_tall_model_agrees_with_the_rlp(seed):
    def optimum(method):
        built = power_assignment(20, 120, 6, seed=seed, solver="highs")
        robust = mb.attach(built.model).protect(
            built.rows, mb.Bands([-0.1, 0.05], lower=[0, 1], upper=[2, 3])
        )
        return robust.protect_objective(mb.Bands.budget(0.1, 2.5)).optimize(method).objective

    assert optimum("auto") == pytest.approx(optimum("compact"), rel=1e-6)
