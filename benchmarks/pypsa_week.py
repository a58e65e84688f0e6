"""A week of a PyPSA grid with uncertain load and wind, by the recipe of docs/wrappers.md.

PyPSA itself then operates the robust and the nominal plan's capacities on weeks drawn from the set's corners.
"""

import logging
import sys
import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pypsa

import mb_lazy as mb

from .harness import Row, options, progress, report, timed

LOAD, WIND = 0.1, 0.3  # in each hour, two loads and one wind farm may be off by so much


def grid(buses: int, has_battery: bool, seed: int) -> Any:
    """A ring. Every other bus has a wind farm, and the others may build gas plants."""
    random, hour = np.random.default_rng(seed), np.arange(168)[:, None]
    n = pypsa.Network(snapshots=pd.date_range("2030-01-07", periods=168, freq="h"))
    names = [f"bus {k}" for k in range(buses)]
    farms, plants = [f"{bus} wind" for bus in names[::2]], [f"{bus} gas" for bus in names[1::2]]
    load = random.uniform(300, 700, buses) * (1 + 0.25 * np.sin((hour - 8) * np.pi / 12))
    wind = 0.45 + 0.3 * np.sin(hour / 17 + random.uniform(0, 3, len(farms)))
    n.add("Bus", names)
    n.add("Line", names, bus0=names, bus1=names[1:] + names[:1], x=0.1, r=0.01, s_nom=600)
    n.add("Load", names, bus=names, p_set=pd.DataFrame(load, n.snapshots, names))
    n.add("Generator", farms, bus=names[::2], p_nom=900, p_max_pu=pd.DataFrame(wind, n.snapshots, farms))
    fuel = random.uniform(50, 80, len(plants))
    n.add("Generator", plants, bus=names[1::2], p_nom_extendable=True, capital_cost=1000, marginal_cost=fuel)
    if has_battery:
        n.add("StorageUnit", "battery", bus=names[1], p_nom=100, max_hours=4, efficiency_store=0.9)
    return n


def recipe(n: Any, seconds: float) -> mb.Result:
    model = n.optimize.create_model(include_objective_constant=False)
    robust = mb.attach(model)
    robust.protect_against("load", mb.Bands.budget(LOAD, 2), per=0, rhs="Bus*-nodal_balance[*]")
    robust.protect_against("wind", mb.Bands.budget(WIND, 1), per=0, rhs="Generator-fix-p-upper[*wind]")
    operation = [name for name in model.variables if not name.endswith("_nom")]
    if n.storage_units.empty:
        robust.adapt(operation, rule="exact")
    else:
        this_hour = mb.past(0, memory=1, axis=0, index=0)
        robust.adapt(operation, on={"load": this_hour, "wind": this_hour})
    result = robust.optimize(time_limit=seconds)
    n.optimize.assign_solution()
    n.optimize.post_processing()
    return result


def cost_in_a_bad_week(planned: Any, seed: int) -> float:
    """Infinite if PyPSA cannot serve the load with the planned capacities."""
    n, random = planned.copy(), np.random.default_rng(seed)
    for table, count, share in ((n.loads_t.p_set, 2, LOAD), (n.generators_t.p_max_pu, 1, -WIND)):
        table *= 1 + share * (random.random(table.shape).argsort(axis=1) < count)
    building = n.generators.p_nom_opt @ n.generators.capital_cost
    n.optimize.fix_optimal_capacities()
    status, _ = n.optimize(solver_name="highs", include_objective_constant=False, log_to_console=False)
    return building + n.objective if status == "ok" else np.inf


def measure(buses: int, has_battery: bool, seed: int, weeks: int, limit: float) -> Row:
    nominal, robust = grid(buses, has_battery, seed), grid(buses, has_battery, seed)
    plain = partial(
        nominal.optimize, solver_name="highs", include_objective_constant=False, log_to_console=False
    )
    (nominal_seconds, _), (seconds, result) = timed(plain), timed(partial(recipe, robust, limit))
    for n in (nominal, robust):
        n.model.solver = None  # or the network cannot be copied
    costs = [[cost_in_a_bad_week(n, week) for week in range(weeks)] for n in (nominal, robust)]
    if result.objective is None or max(costs[1]) > result.objective * (1 + 1e-7):
        sys.exit(f"{buses} buses: PyPSA needs {max(costs[1])} in a week of the set, against {result!r}.")
    return {
        "buses": buses,
        "battery": has_battery,
        "status": result.status.value,
        "gap": 1 - (result.bound or 0.0) / result.objective,
        "price": result.objective / nominal.objective - 1,
        "nominal_plan_fails": f"{np.isinf(costs[0]).sum()} of {weeks}",
        "robust_plan_fails": f"{np.isinf(costs[1]).sum()} of {weeks}",
        "pypsa_seconds": nominal_seconds,
        "recipe_seconds": seconds,
        "ratio": seconds / nominal_seconds,
    }


def main() -> None:
    args = options(__doc__, weeks=10, time_limit=120.0)
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)
    cases = [(buses, battery) for buses in ((4,) if args.quick else (4, 10)) for battery in (False, True)]
    report(
        [measure(*case, args.seed, args.weeks, args.time_limit) for case in progress(cases)],
        args.out,
        "pypsa_week",
    )


if __name__ == "__main__":
    main()
