"""The instances and uncertainty sets that the studies use."""

import time
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np
import scipy.stats

import mb_lazy as mb
from mb_lazy.builders import power_assignment


class Size(NamedTuple):
    transmitters: int
    users: int
    reach: int


# Table 1 of the paper. The nonzeros per row follow from its added sizes.
SIZES = {
    f"D{number}": Size(*size)
    for number, size in enumerate(
        zip(
            (95, 103, 105, 105, 108, 157, 165, 171, 178, 180, 180, 181, 183, 183, 185),
            (153, 197, 322, 473, 569, 1088, 1203, 1262, 1375, 1448, 1661, 1779, 1853, 1940, 2183),
            (11, 12, 11, 10, 11, 13, 14, 14, 14, 15, 16, 16, 17, 17, 17),
            strict=True,
        ),
        1,
    )
}
EDGES = np.array([-0.15, -0.10, -0.05, 0, 0.05, 0.10, 0.15])
FADING = mb.lognormal_db(5.5)

# Every coefficient other than ±1, in every inequality, may be off by up to 2%.
PUBLIC_BANDS = mb.Bands(
    [-0.02, -0.01, 0.01, 0.02], lower_share=[0, 0.1, 0.1, 0], upper_share=[0.1, 0.3, 0.3, 0.1]
)


def fading_bands(reach: int) -> mb.Bands:
    """The paper's six bands. It gives no rule for the counts, so these are ours.

    A band's count is binomial, with its share of the log-normal's mass within ±15%. The limits are that
    count's 10% and 90% quantiles.
    """
    mass = np.diff(FADING.cdf(EDGES))
    lower, upper = scipy.stats.binom.ppf([[0.1], [0.9]], reach, mass / mass.sum())
    return mb.Bands(EDGES[EDGES != 0], lower=lower, upper=upper)


def power_model(size: Size, seed: int, **highs_options: Any) -> highspy.Highs:
    model: highspy.Highs = power_assignment(*size, seed=seed, solver="highs").model
    for name, value in highs_options.items():
        model.setOptionValue(name, value)
    return model


def protect_public(robust: mb.RobustModel) -> None:
    robust.protect("*", PUBLIC_BANDS, exact="unit")


def read_highs(path: Path, **highs_options: Any) -> highspy.Highs:
    model = highspy.Highs()
    for name, value in {"output_flag": False, **highs_options}.items():
        model.setOptionValue(name, value)
    model.readModel(str(path))
    return model


def timed_nominal(model: highspy.Highs) -> tuple[float, None]:
    started = time.perf_counter()
    model.run()
    return time.perf_counter() - started, None
