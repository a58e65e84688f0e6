"""The paper's claim at equal Protect%: is multi-band cheaper than Bertsimas-Sim on power assignment?

Every family is sized to exactly 90% on the same draws of fading, truncated to ±15% as in `paper`. `calibrate` gets
draws of its own, and is compared with the best budget at the protection that it reaches.
"""

import statistics
from collections.abc import Callable
from functools import cache, partial

import numpy as np

import mb_lazy as mb

from .harness import Row, options, plot, progress, report
from .hindsight import cost_at
from .instances import FADING, SIZES, fading_bands, power_model

LEVEL, DRAWS, WIDEST = 0.9, 2000, 0.15
GAMMAS = (1, 2, 3, 5, 8)


def measure(name: str, seed: int) -> Row:
    size = SIZES[name]
    bands, robust = fading_bands(size.reach), mb.attach(power_model(size, seed))
    judge, nominal = mb.attach(power_model(size, seed)).protect("*", bands), robust.optimize().objective

    def judged(result: mb.Result) -> tuple[float, float]:
        if result.objective is None or nominal is None:
            return np.inf, 1.0
        simulation = judge.simulate(FADING, result, draws=DRAWS, truncate=True, seed=seed + 1)
        return 100 * (result.objective / nominal - 1), simulation.protection

    @cache
    def under(own: mb.Bands) -> tuple[float, float]:
        return judged(robust.protect("*", own).optimize())

    def price(family: Callable[[float], mb.Bands], largest: float, level: float = LEVEL) -> float:
        return cost_at(level, lambda setting: under(family(setting)), largest, steps=7)

    def best_budget(level: float) -> float:
        return min(price(partial(mb.Bands.budget, gamma=gamma), 2 * WIDEST, level) for gamma in GAMMAS)

    row: Row = {"model": name, "multi_band": price(bands.scaled, 1.5)}
    row |= {
        "bertsimas_sim": price(partial(mb.Bands.budget, WIDEST), size.reach),
        "best_budget": best_budget(LEVEL),
    }
    found = robust.protect("*", bands).calibrate(FADING, LEVEL, truncate=True, seed=seed, progress=False)
    cost, reached = judged(found.result)
    return row | {"calibrate": cost, "reached": 100 * reached, "best_budget_there": best_budget(reached)}


def main() -> None:
    chosen = options(__doc__)
    rows = [measure(name, chosen.seed) for name in progress(list(SIZES)[: 1 if chosen.quick else None])]
    means = {column: statistics.fmean(row[column] for row in rows) for column in list(rows[0])[1:]}
    report([*rows, {"model": "mean"} | means], chosen.out, "equal_protection")
    series = ["multi_band", "bertsimas_sim", "best_budget"]
    plot(
        rows, "model", series, "price of robustness at 90%, %", chosen.out / "equal_protection.png", log=False
    )


if __name__ == "__main__":
    main()
