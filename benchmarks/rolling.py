"""Replay measured and generated series with `rolling`, beside plans around the last value that are sized in hindsight.

Each row of a model needs a capacity for the sum of some series. The rivals are worked out here, in numpy.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import highspy
import numpy as np
import pandas

import mb_lazy as mb
from mb_lazy.analysis.rolling.forecast import Forecaster, Spreads
from mb_lazy.core.arrays import Floats

from .abilene import LEVELS, Backbone
from .harness import Row, options, progress, report

GRIDS = ("ERCO", "CISO", "PJM")  # the last played no part in tuning
GAMMAS = (1, 1.5, 2, 3, 4, 6, 8, 12, 24)


class Series(NamedTuple):
    name: str
    values: Floats  # by period and entry
    uses: Floats  # by row and entry
    prices: Floats
    season: int | None


def eight_rows(name: str, values: Floats, season: int | None, seed: int) -> Series:
    rng, zones = np.random.default_rng(seed), values.shape[1]
    uses = 1.0 * (rng.random((8, zones)) < 0.4)
    uses[np.arange(8), rng.integers(zones, size=8)] = 1
    return Series(name, values, uses, np.ones(8), season)


def all_series(folder: Path, seed: int, is_quick: bool) -> Iterator[Series]:
    rng, time = np.random.default_rng(seed), np.arange(1000)[:, None]
    changes = {"jump": (40 * (time > 500), 3), "trend": (0.3 * time, 3), "spread": (0, 3 + 9 * (time > 500))}
    for name, (level, spread) in changes.items():
        noise = rng.normal(size=(1000, 8)) + rng.normal(size=(1000, 1))
        yield eight_rows(name, 100 + level + spread * noise, None, seed)
    for grid in GRIDS[:1] if is_quick else GRIDS:
        hours = pandas.read_csv(folder / "load" / f"{grid}.csv.gz", index_col=0).to_numpy(float)
        yield eight_rows(f"{grid} daily", hours.reshape(-1, 24, hours.shape[1]).max(axis=1), 7, seed)
        if not is_quick:
            yield eight_rows(f"{grid} hourly", hours, 24, seed)
    if not is_quick:
        backbone = Backbone(folder / "abilene")
        yield Series("Abilene", np.vstack(backbone.weeks), backbone.uses, backbone.prices, None)


def handle(series: Series) -> mb.RobustModel:
    def build(load: Floats) -> highspy.Highs:
        model = highspy.Highs()
        model.silent()
        for price, need in zip(series.prices, series.uses @ load, strict=True):
            model.addConstr(model.addVariable(obj=price) >= need)
        return model

    return mb.trace(build, load=series.values[0] + 1).protect_against("load", mb.Bands.budget(0.1, 1))


def budget_margins(scales: Floats, uses: Floats) -> Iterator[Floats]:
    """For each count, by period and row."""
    falling = [-np.sort(-scales[:, row > 0]) for row in uses]
    for gamma in GAMMAS:
        yield np.column_stack([own @ np.clip(gamma - np.arange(own.shape[1]), 0, 1) for own in falling])


def cheapest(rises: Floats, prices: Floats, margins: Iterable[Floats], protection: float) -> float:
    """The least mean margin over perfect foresight, when each is sized to hold in that share of the periods."""
    found = []
    for margin in margins:
        size = np.sort((rises / (margin + 1e-12)).max(axis=1))[round(protection * len(rises)) - 1]
        found.append(float(((size * margin - rises) @ prices).mean()))
    return min(found)


def measure(series: Series, level: float) -> Row:
    run = handle(series).rolling(series.values, level, season=series.season, progress=False)
    table = run.to_pandas().query("not warm_up")
    first, margin = int(table.index[0]), float((table.objective - table.foresight).mean())
    last, steps = series.values[first - 1 : -1], np.diff(series.values, axis=0).std(axis=0)[None]
    rises = (series.values[first:] - last) @ series.uses.T
    budget = min(
        cheapest(rises, series.prices, budget_margins(own, series.uses), run.protection)
        for own in (last, steps)
    )
    headroom = cheapest(rises, series.prices, [last @ series.uses.T], run.protection)
    row: Row = {"series": series.name, "asked": level, "delivered": run.protection, "price": run.price}
    return row | {"to_budget": margin / budget, "to_headroom": margin / headroom}


def bands_against_a_budget(series: Series) -> Row:
    """With the same forecasts and spreads, each sized in hindsight. The ratio is a mean over the levels."""
    forecaster, spreads = (
        Forecaster.starting_at(series.values[0], series.season or 0),
        Spreads.of(series.values.shape[1]),
    )
    scales, errors = [], []
    for actual in series.values[1:]:
        scales.append(spreads.now[1])
        errors.append(actual - forecaster.next)
        forecaster.learn(actual)
        spreads.learn(errors[-1])
    scale, rises = np.array(scales[100:]), np.array(errors[100:]) @ series.uses.T
    falling = [-np.sort(-scale[:, row > 0]) for row in series.uses]
    bands = np.column_stack(
        [own[:, 0] + 0.4 * own[:, 1 : 1 + round(2 * own.shape[1] ** 0.5)].sum(axis=1) for own in falling]
    )
    ratios = [
        cheapest(rises, series.prices, [bands], level)
        / cheapest(rises, series.prices, budget_margins(scale, series.uses), level)
        for level in LEVELS
    ]
    return {"series": series.name, "two_bands_to_best_budget": float(np.mean(ratios))}


def main() -> None:
    chosen = options(__doc__, needs_data=True)
    everything = list(all_series(chosen.data, chosen.seed, chosen.quick))
    report(
        [measure(series, level) for series in progress(everything) for level in LEVELS], chosen.out, "rolling"
    )
    report(list(map(bands_against_a_budget, everything)), chosen.out, "rolling_bands")


if __name__ == "__main__":
    main()
