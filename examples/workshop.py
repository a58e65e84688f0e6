"""Choose a workshop's jobs when small delays come together and large ones come alone: bands beside one budget."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import mb_lazy as mb

from .running import run

JOBS, HOURS, WEEKS = 40, 300, 5000
SLOW_WEEK, SETBACK = 0.4, 1.0  # the most by which a routine job and a repair overrun


def example(_: Path | None, figure: Figure) -> None:
    rng = np.random.default_rng(0)
    hours = rng.uniform(10, 40, JOBS)
    profit, is_repair = hours * rng.uniform(80, 120, JOBS), np.arange(JOBS) % 2 == 1
    # In a slow week all routine jobs overrun together. Each repair, on its own, has a 3% chance of a setback.
    overruns = np.where(
        is_repair, SETBACK * (rng.random((WEEKS, JOBS)) < 0.03), rng.uniform(0, SLOW_WEEK, (WEEKS, 1))
    )

    # The first band has room for every job, but delays only routine ones. The second holds two repairs.
    bands = mb.Bands([SLOW_WEEK, SETBACK], upper=[JOBS, 2])
    extra_hours = hours[:, None] * np.where(is_repair[:, None], [0, SETBACK], [SLOW_WEEK, 0])
    built = mb.builders.from_matrices(profit, [hours], [HOURS], upper=1, maximize=True)
    robust = mb.attach(built.model).protect(built.rows, bands, table=extra_hours)

    sweep = robust.sweep(
        hours * (1 + overruns), [0.2, 0.4, 0.6, 0.8, 1, 1.2], budgets=[1, 2, 4, 8, 12, 16, 18, 20]
    )
    print(sweep)
    mb.plot.sweep(sweep, target=0.95, ax=figure.subplots())


if __name__ == "__main__":
    run(example, __doc__, "sweep.png")
