import numpy as np
import pytest
from scipy.stats import binomtest

from mb_lazy.analysis.calibration import certificate
from mb_lazy.analysis.calibration.drift import find_drift


@pytest.mark.parametrize(
    ("total", "protection", "confidence"), [(79, 0.95, 0.95), (4000, 0.95, 0.95), (900, 0.8, 0.99)]
)
def test_a_plan_passes_just_where_the_exact_binomial_test_does(total, protection, confidence):
    test = certificate.BinomialTest.on(total, protection, confidence, are_drawn=False)
    passing, failing = (
        binomtest(test.certifying - misses, test.certifying, protection, alternative="greater").pvalue
        for misses in (test.allowed_misses, test.allowed_misses + 1)
    )
    assert passing <= 1 - confidence < failing
    sizes = test.ladder(np.random.default_rng(0).standard_t(3, test.searching))
    assert (np.diff(sizes) <= 0).all()
    assert sizes[-1] == 0


def test_steady_histories_seldom_look_like_drift():
    assert (
        sum(find_drift(missed) is not None for missed in np.random.default_rng(0).random((300, 2000)) < 0.05)
        <= 2
    )
