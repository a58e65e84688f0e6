"""A verdict, a measured protection and a certificate are the same in any units, and beside a big M."""

import random

import numpy as np
import pandas as pd
import pytest

from ..conftest import batches
from ..enumeration import Case, Row, Uncertainty
from ..models import RUNS, attached, in_units, random_units, with_big_m

WEIGHT, PROFIT = np.array([12.0, 9, 7, 6, 4, 11, 8, 5]), np.array([25.0, 18, 15, 11, 6, 24, 15, 9])
BANDS = Uncertainty({"deviations": [(-0.2, 0.2)], "upper": [2]})
TRUCK = Case(list(PROFIT), [0] * 8, [1] * 8, "C" * 8, [Row(list(WEIGHT), upper=30, uncertainty=BANDS)], True)
NAMES = [f"x{j}" for j in range(8)]
PAST, FUTURE = np.split(WEIGHT * np.random.default_rng(0).normal(1, 0.1, (42_000, 8)), [2000])
BATCH = 3


def trucks(first, env):
    """In other units: a handle, how to solve, the past in those units, and the columns' factors."""
    for seed in range(first, first + BATCH):
        rng, (host, solver, method) = random.Random(seed), RUNS[4 * seed % len(RUNS)]
        objective, (row,), columns = random_units(rng, TRUCK)
        case = in_units(TRUCK, objective, [row], columns)
        if seed % 3 == 0:
            case = with_big_m(case, 0, min(row * 10.0 ** rng.randint(4, 11), 1e14), is_fixed=True)
        past = pd.DataFrame(PAST * row * columns, columns=NAMES)
        yield attached(case, host, env)[0], {"method": method, "solver": solver}, past, np.array(columns)


def as_plan(robust, values):
    has_big_m = len(robust.nominal().solution) > 8
    return np.append(values, [1.0] * has_big_m)


@pytest.mark.parametrize("first", batches(60, BATCH))
def test_check_and_simulate(first, env):
    # The two heaviest loads are 12 and 11, so this weighs 30 in its worst case.
    tight = np.array([1, 0, 0, 0, 0, 1, 0, 2.4 / 5])
    for robust, _, past, columns in trucks(first, env):
        assert robust.check(as_plan(robust, tight / columns)).is_robust
        heavier = tight + np.eye(8)[7] * 0.01
        assert not robust.check(as_plan(robust, heavier / columns)).is_robust
        full = np.array([1, 0, 0.8, 0, 0, 1, 0, 0])
        found = robust.simulate(past, x=as_plan(robust, full / columns))
        assert found.protection == pytest.approx((PAST @ full <= 30).mean(), abs=0.001)


@pytest.mark.parametrize("first", batches(36, BATCH, quick=1))
def test_calibrate(first, env):
    plain = attached(TRUCK, "highs", env)[0].calibrate(pd.DataFrame(PAST, columns=NAMES), 0.95).result
    for robust, how, past, columns in trucks(first, env):
        solution = robust.calibrate(past, 0.95, **how).result.solution
        plan = columns * [solution[name] for name in NAMES]
        assert (FUTURE @ plan <= 30).mean() >= 0.945
        assert PROFIT @ plan == pytest.approx(plain.objective, rel=2e-3)
        assert robust.check().is_robust
