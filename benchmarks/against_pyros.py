"""Three linear two-stage Pyomo models under affine rules: mb_lazy beside PyROS, Pyomo's own robust solver.

Both get the same model with its mutable Params, minimise the worst case, and use HiGHS for every solve.
"""

import logging
import sys
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib import pyros

import mb_lazy as mb

from .harness import Row, options, progress, report, side_by_side, timed


class TwoStage(NamedTuple):
    """Up to `count` entries of `data` are off by `share`. Equalities determine the `following` variables."""

    model: Any
    data: Any
    share: float
    count: int
    now: list[Any]
    later: list[Any]
    following: list[Any]


def depots(size: int, random: np.random.Generator) -> TwoStage:
    """Size the depots, and ship once the demand is known."""
    m, sites, customers = pyo.ConcreteModel(), range(size // 2), range(size)
    room, distance = random.uniform(10, 30, len(sites)), random.uniform(5, 60, (len(sites), size))
    m.demand = pyo.Param(customers, initialize=dict(enumerate(random.uniform(20, 90, size))), mutable=True)
    m.size = pyo.Var(sites, bounds=(0, 40 * size))
    m.ship = pyo.Var(sites, customers, domain=pyo.NonNegativeReals)
    m.fits = pyo.Constraint(sites, rule=lambda m, i: sum(m.ship[i, :]) <= m.size[i])
    m.served = pyo.Constraint(customers, rule=lambda m, j: sum(m.ship[:, j]) >= m.demand[j])
    m.cost = pyo.Objective(
        expr=sum(room[i] * m.size[i] for i in sites) + sum(distance[k] * m.ship[k] for k in m.ship)
    )
    return TwoStage(m, m.demand, 0.3, size // 3, [m.size], [m.ship], [])


def contracts(size: int, random: np.random.Generator) -> TwoStage:
    """Contract deliveries for each week, and top them up at the spot price once the season's demand is known."""
    m, weeks = pyo.ConcreteModel(), range(size)
    spot = random.uniform(13, 20, size)
    m.demand = pyo.Param(weeks, initialize=dict(enumerate(random.uniform(60, 140, size))), mutable=True)
    m.ordered, m.topped = pyo.Var(weeks, bounds=(0, 110)), pyo.Var(weeks, bounds=(0, 80))
    m.stock = pyo.Var(weeks, bounds=(0, 150))
    m.balance = pyo.Constraint(
        weeks,
        rule=lambda m, t: (
            m.stock[t] == (m.stock[t - 1] if t else 20) + m.ordered[t] + m.topped[t] - m.demand[t]
        ),
    )
    m.cost = pyo.Objective(expr=sum(10 * m.ordered[t] + spot[t] * m.topped[t] + m.stock[t] for t in weeks))
    return TwoStage(m, m.demand, 0.25, size // 3, [m.ordered], [m.topped], [m.stock])


def reserves(size: int, random: np.random.Generator) -> TwoStage:
    """Buy energy and reserve along a chain of buses, and call on the reserve when wind farms fall short."""
    m, buses = pyo.ConcreteModel(), range(size)
    load, price, fee = (random.uniform(*ends, size) for ends in ((80, 160), (20, 60), (3, 12)))
    m.wind = pyo.Param(buses, initialize=dict(enumerate(random.uniform(30, 90, size))), mutable=True)
    m.energy, m.reserve = pyo.Var(buses, bounds=(0, 150)), pyo.Var(buses, bounds=(0, 40))
    m.called, m.flow = pyo.Var(buses, domain=pyo.NonNegativeReals), pyo.Var(range(size - 1), bounds=(-50, 50))
    m.held = pyo.Constraint(buses, rule=lambda m, b: m.called[b] <= m.reserve[b])

    def supplied(m: Any, b: int) -> Any:
        inflow = (m.flow[b - 1] if b else 0) - (m.flow[b] if b < size - 1 else 0)
        return m.energy[b] + m.called[b] + m.wind[b] + inflow >= load[b]

    m.supplied = pyo.Constraint(buses, rule=supplied)
    m.cost = pyo.Objective(
        expr=sum(price[b] * (m.energy[b] + 1.2 * m.called[b]) + fee[b] * m.reserve[b] for b in buses)
    )
    return TwoStage(m, m.wind, -0.5, size // 3, [m.energy, m.reserve], [m.called, m.flow], [])


def by_mb_lazy(case: TwoStage) -> float | None:
    robust = mb.attach(case.model).protect_against(case.data.name, mb.Bands([case.share], upper=[case.count]))
    return robust.adapt(case.later + case.following).optimize(solver="highs").objective


def by_pyros(case: TwoStage, seconds: float) -> float | None:
    nominal = np.array([member.value for member in case.data.values()])
    # The convex hull of our set, which is all the same to an affine rule.
    steps = np.diag(1 / (case.share * nominal))
    matrix = np.vstack([steps, -steps, steps.sum(axis=0)])
    limits = np.concatenate([np.ones(len(nominal)), np.zeros(len(nominal)), [case.count]])
    found = pyo.SolverFactory("pyros").solve(
        case.model,
        case.now,
        case.later,
        [case.data],
        pyros.PolyhedralSet(matrix, limits + matrix @ nominal),
        local_solver=pyo.SolverFactory("highs"),
        global_solver=pyo.SolverFactory("highs"),
        objective_focus=pyros.ObjectiveType.worst_case,
        solve_master_globally=True,
        bypass_local_separation=True,  # each is an LP, so once is enough
        decision_rule_order=1,
        time_limit=seconds,
        progress_logger=logging.getLogger("silent"),
    )
    is_solved = found.pyros_termination_condition == pyros.pyrosTerminationCondition.robust_optimal
    return found.final_objective_value if is_solved else None


def measure(
    make: Callable[[int, np.random.Generator], TwoStage], size: int, seed: int, seconds: float
) -> Row:
    def run(solve: Callable[[TwoStage], float | None]) -> tuple[float, float | None]:
        return timed(partial(solve, make(size, np.random.default_rng(seed))))

    runs = {"mb_lazy": by_mb_lazy, "pyros": partial(by_pyros, seconds=seconds)}
    found = side_by_side({name: partial(run, solve) for name, solve in runs.items()})
    (ours, answer), (theirs, other) = found.values()
    if answer is None or (other is not None and not np.isclose(answer, other, rtol=1e-5)):
        sys.exit(f"{make.__name__}: mb_lazy gives {answer}, and PyROS {other}.")
    return {
        "model": make.__name__,
        "entries": size,
        "mb_lazy": f"{answer:.2f}",
        "pyros": "unfinished" if other is None else f"{other:.2f}",
        "mb_lazy_seconds": ours,
        "pyros_seconds": theirs,
        "ratio": theirs / ours,
    }


def main() -> None:
    args = options(__doc__, time_limit=150.0)
    cases = [
        (make, size) for make in (depots, contracts, reserves) for size in ((6,) if args.quick else (6, 12))
    ]
    report(
        [measure(*case, args.seed, args.time_limit) for case in progress(cases)], args.out, "against_pyros"
    )


if __name__ == "__main__":
    main()
