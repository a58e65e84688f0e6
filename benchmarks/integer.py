"""Integer models with uncertain costs or rows, at 5, 30 and 80%: auto beside the paper's cuts and its RLP."""

from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import mb_lazy as mb

from . import models
from .contest import Case, hold, run, three_bands, uncertain_costs
from .harness import options

METHODS = ["auto", "cuts", "compact"]
G, H = "gurobi", "highs"
FEW, MANY = False, True
Protect = Callable[[mb.RobustModel], object]


def _costs(model: Any, bands: mb.Bands) -> tuple[Any, Protect]:
    return model, uncertain_costs(model, bands)


def _rows(pattern: str, **choices: Any) -> Callable[[Any, mb.Bands], tuple[Any, Protect]]:
    return lambda model, bands: (model, lambda robust: robust.protect(pattern, bands, **choices))


def _demands(net: Any, bands: mb.Bands) -> tuple[Any, Protect]:
    return net.model, lambda robust: robust.protect(net.rows, bands, variables=net.flows, groups=net.flows)


def cases(data: Path) -> list[Case]:
    """In pairs, of which the second is held out. A negative deviation lowers profits or supplies."""
    capacities, needs, fading = _rows("capacity*", variables="x*"), _rows("need*"), _rows("serve*")
    every_row = _rows("*", exact="unit")
    gap, scp, mip = data / "gap", data / "scp", data / "miplib3"
    # The solver, the model and its arguments, what is uncertain, the deviation in percent, about how many of
    # a row's uncertain coefficients a solution uses, and the counts.
    table: list[tuple[Any, ...]] = [
        (G, models.assignment, (22, 1), _costs, 80, 22, MANY),
        (G, models.assignment, (24, 2), _costs, 30, 24, MANY),
        (H, models.assignment, (30, 3), _costs, 30, 30, FEW),
        (H, models.assignment, (28, 4), _costs, 80, 28, FEW),
        (G, models.path, (115, 1), _costs, 30, 22, MANY),
        (G, models.path, (115, 2), _costs, 80, 22, FEW),
        (H, models.path, (400, 3), _costs, 80, 45, MANY),
        (H, models.path, (400, 4), _costs, 5, 45, MANY),
        (G, models.knapsack, (200, 1, 1), _costs, -80, 70, FEW),
        (G, models.knapsack, (300, 1, 2), _costs, -30, 100, MANY),
        (G, models.generalised_assignment, (gap / "c0848_1.txt",), _costs, 30, 48, MANY),
        (G, models.generalised_assignment, (gap / "c1060_1.txt",), _costs, 5, 60, FEW),
        (G, models.generalised_assignment, (gap / "c05100.txt",), _costs, 5, 100, MANY),
        (G, models.generalised_assignment, (gap / "c05100.txt",), _costs, 80, 100, FEW),
        (H, models.set_cover, (scp / "scp41.txt",), _costs, 80, 65, MANY),
        (H, models.set_cover, (scp / "scp41.txt",), _costs, 30, 65, FEW),
        (G, models.facilities, (10, 40, 1), _costs, 80, 43, FEW),
        (G, models.facilities, (12, 40, 2), _costs, 30, 43, MANY),
        (G, models.miplib, (mip / "p0548.mps.gz",), _costs, 30, 40, MANY),
        (G, models.miplib, (mip / "p0282.mps.gz",), _costs, 80, 30, MANY),
        (G, models.miplib, (mip / "p0201.mps.gz",), _costs, 80, 20, FEW),
        (G, models.miplib, (mip / "mod008.mps.gz",), _costs, 30, 6, MANY),
        (G, models.miplib, (mip / "vpm2.mps.gz",), _costs, 5, 25, MANY),
        (G, models.miplib, (mip / "pp08a.mps.gz",), _costs, 5, 50, FEW),
        (G, models.knapsack, (200, 1, 3), capacities, 30, 60, MANY),
        (G, models.knapsack, (300, 1, 4), capacities, 80, 90, FEW),
        (H, models.knapsack, (1000, 1, 5), capacities, 5, 300, FEW),
        (H, models.knapsack, (800, 1, 6), capacities, 30, 240, MANY),
        (G, models.knapsack, (40, 5, 7), capacities, 80, 12, FEW),
        (G, models.knapsack, (50, 4, 8), capacities, 5, 15, MANY),
        (H, models.separate_knapsacks, (90, 8, 1), capacities, 30, 4, MANY),
        (H, models.separate_knapsacks, (100, 7, 2), capacities, 80, 4, FEW),
        (G, models.generalised_assignment, (gap / "c05100.txt", 1.15), capacities, 30, 20, FEW),
        (G, models.generalised_assignment, (gap / "c0848_1.txt", 1.15), capacities, 30, 6, MANY),
        (G, models.generalised_assignment, (gap / "c1060_1.txt", 1.05), capacities, 5, 6, MANY),
        (G, models.generalised_assignment, (gap / "c05100.txt", 1.05), capacities, 5, 20, MANY),
        (G, models.weighted_cover, (15, 70, 1), needs, -30, 5, MANY),
        (G, models.weighted_cover, (15, 70, 2), needs, -80, 5, FEW),
        (G, models.facilities, (10, 40, 3), capacities, 30, 12, MANY),
        (G, models.facilities, (10, 36, 4), capacities, 80, 12, FEW),
        (G, models.miplib, (mip / "lseu.mps.gz",), every_row, 5, 6, MANY),
        (G, models.miplib, (mip / "gt2.mps.gz",), every_row, -30, 6, FEW),
        (G, models.network, (7, 1), _demands, 80, 10, MANY),
        (G, models.network, (7, 2), _demands, 30, 10, FEW),
        (G, models.wireless, (25, 70, 7, 1), fading, -30, 7, FEW),
        (G, models.wireless, (25, 70, 7, 2), fading, -5, 7, MANY),
        (H, models.wireless, (20, 120, 6, 3), fading, -5, 6, MANY),
        (H, models.wireless, (20, 120, 6, 4), fading, -30, 6, FEW),
    ]
    return [_case(*line) for line in table]


def _case(
    solver: str, build: Any, arguments: tuple[Any, ...], uncertain: Any, percent: int, used: int, many: bool
) -> Case:
    first = arguments[0]
    model = first.name.split(".")[0] if isinstance(first, Path) else f"{build.__name__} {first}"
    name = (
        f"{model}, {'costs' if uncertain is _costs else 'rows'} {abs(percent)}%, {'many' if many else 'few'}"
    )
    bands, make = three_bands(percent / 100, used, many), partial(build, solver, *arguments)
    return Case(name, solver, lambda: uncertain(make(), bands))


def stopped_early(seed: int, limit: float) -> None:
    """What each method has in hand on HiGHS, for many knapsacks whose optima can be listed one by one."""
    case = _case(H, models.separate_knapsacks, (375, 8, 0), _rows("capacity*"), 30, 12, MANY)
    lp, choices = case.prepare()[0].getLp(), np.array(list(product((0, 1), repeat=8)))
    weights, profits = (np.reshape(values, (-1, 8)) for values in (lp.a_matrix_.value_, lp.col_cost_))
    bands = three_bands(0.3, 12, MANY)
    worst = 1 + np.repeat(bands.deviations, bands.upper)[:8]
    loads = -np.sort(-weights[:, None] * choices, axis=2) @ worst
    optimum = np.where(loads <= np.c_[lp.row_upper_] + 1e-9, profits @ choices.T, 0).max(axis=1).sum()
    found = ", ".join(f"{method} {run(case, method, seed, limit)[1].objective}" for method in METHODS)
    print(f"375 knapsacks of 8 items after {limit:g} s: {found}; the optimum is {optimum:g}")


def main() -> None:
    chosen = options(__doc__, needs_data=True, time_limit=10.0, half="both")
    hold("integer", cases(chosen.data), METHODS, chosen, 2e-4)
    if not chosen.quick:
        stopped_early(chosen.seed, 7.0)


if __name__ == "__main__":
    main()
