import numpy as np
import pytest

import mb_lazy as mb

from ..rolling.series import BANDS, USES, Builder, capacities, dated, feeders, series

ERRORS = series(400) - 100
FORECASTS = series(400, "trend", seed=1)


def test_the_errors_deviate_around_the_values_of_the_model(solver, env):
    robust = feeders(solver, env)
    plan = capacities(robust.optimize())
    expected = (plan >= (100 + ERRORS) @ USES.T).all(axis=1).mean()
    assert 0.5 < expected < 1
    assert robust.simulate(FORECASTS + ERRORS, forecasts=FORECASTS).protection == expected
    shuffled = dated(FORECASTS).iloc[::-1, ::-1]
    assert robust.simulate({"load": dated(FORECASTS + ERRORS)}, forecasts=shuffled).protection == expected


@pytest.mark.parametrize(("values", "unit"), [(None, 1), ("ratios", 100)])
def test_coefficients(values, unit):
    builder = Builder("highs", None)
    builder.row("hours", sum(100 * builder.variable(f"x{j}", -1, 1) for j in range(4)) <= 410)
    history, forecasts = (
        mb.read_history(own / unit, values=values) for own in (FORECASTS + ERRORS, FORECASTS)
    )
    found = mb.attach(builder.model).protect("hours", BANDS).simulate(history, [1] * 4, forecasts=forecasts)
    assert found.protection == (ERRORS.sum(axis=1) <= 10).mean()


def test_calibrate_sizes_for_the_errors_alone():
    with_forecasts = feeders("highs", None).calibrate(FORECASTS + ERRORS, 0.8, forecasts=FORECASTS)
    assert with_forecasts.drift is None
    assert with_forecasts.price == pytest.approx(
        feeders("highs", None).calibrate(100 + ERRORS, 0.8).price, rel=1e-3
    )


def test_the_warning_about_drift_names_the_remedy():
    with pytest.warns(mb.ModelWarning, match="drifts.* use rolling"):
        feeders("highs", None).calibrate(series(400, "trend") - 60, 0.8)


@pytest.mark.parametrize(
    ("source", "forecasts", "message"),
    [
        (mb.lognormal_db(1), FORECASTS, "A distribution takes none"),
        (FORECASTS, FORECASTS[:9], "forecasts has 9 lines"),
        (FORECASTS, FORECASTS[:, :3], "forecasts has 3 columns"),
        (dated(FORECASTS), dated(FORECASTS)[1:], r"Line 1 \(2024-01-01\) of the history has no forecast"),
        (dated(FORECASTS), dated(FORECASTS).drop(columns="east"), "no column 'east'"),
        (dated(FORECASTS)[::-1], FORECASTS, "Give dates to both"),
        (FORECASTS, mb.read_history(np.ones((400, 4)), values="ratios"), "same values="),
    ],
)
def test_forecasts_that_do_not_fit(source, forecasts, message):
    with pytest.raises(mb.InputError, match=message):
        feeders("highs", None).simulate(source, [0, 0, 0], forecasts=forecasts)
