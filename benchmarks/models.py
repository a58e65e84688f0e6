"""Nominal models for the studies of integer design and of long rows. Each takes the solver's name first."""

from functools import cache
from pathlib import Path
from typing import Any

import gurobipy as gp
import numpy as np
import scipy.sparse as sparse
from scipy.spatial import Delaunay, distance_matrix

from mb_lazy import builders
from mb_lazy.builders import from_matrices

from .instances import read_highs


@cache
def _env() -> gp.Env:
    return gp.Env(params={"OutputFlag": 0})


def _model(solver: Any, *arrays: Any, **choices: Any) -> Any:
    return from_matrices(*arrays, **choices, solver=solver, env=_env() if solver == "gurobi" else None).model


def _sums(m: int, n: int) -> tuple[Any, Any]:
    """For an m by n table of variables: the sum over each of its rows, and over each of its columns."""
    return sparse.kron(sparse.eye_array(m), np.ones((1, n))), sparse.kron(
        np.ones((1, m)), sparse.eye_array(n)
    )


def _names(**counts: int) -> list[str]:
    return [f"{stem}[{k}]" for stem, count in counts.items() for k in range(count)]


def assignment(solver: str, n: int, seed: int) -> Any:
    cost = np.random.default_rng(seed).integers(50, 101, n * n)
    return _model(solver, cost, sparse.vstack(_sums(n, n)), 1, sense="==", upper=1, integer=True)


def path(solver: str, nodes: int, seed: int) -> Any:
    """From one end of a long strip of towns to the other."""
    rng = np.random.default_rng(seed)
    places = rng.random((nodes, 2)) * [600, 100]
    ptr, heads = Delaunay(places).vertex_neighbor_vertices
    tails = np.arange(nodes).repeat(np.diff(ptr))
    length = np.linalg.norm(places[tails] - places[heads], axis=1)
    short = length < np.quantile(length, 0.9)
    tails, heads, length = tails[short], heads[short], length[short]
    each = sparse.eye_array(nodes).tocsc()
    supply = np.zeros(nodes)
    supply[np.argsort(places[:, 0])[[2, -3]]] = 1, -1
    return _model(
        solver, length.round(1), each[:, tails] - each[:, heads], supply, sense="==", upper=1, integer=True
    )


def knapsack(solver: str, items: int, rows: int, seed: int) -> Any:
    rng = np.random.default_rng(seed)
    weights = rng.integers(10, 101, (rows, items))
    profits = weights.mean(axis=0).round() + rng.integers(1, 41, items)
    return _packing(solver, profits, weights, (0.3 * weights.sum(axis=1)).round())


def separate_knapsacks(solver: str, count: int, items: int, seed: int) -> Any:
    rng = np.random.default_rng(seed)
    weights = rng.integers(5, 30, (count, 1, items))
    profits = rng.integers(1, 12, count * items)
    return _packing(solver, profits, sparse.block_diag(list(weights)), weights.sum(axis=(1, 2)) // 2)


def _packing(solver: str, profits: Any, weights: Any, capacities: Any) -> Any:
    names = _names(capacity=len(capacities))
    return _model(solver, profits, weights, capacities, upper=1, integer=True, maximize=True, row_names=names)


def generalised_assignment(solver: str, file: Path, room: float = 1.0) -> Any:
    """An OR-Library problem, with its capacities times `room`."""
    numbers = np.array(file.read_text().split(), dtype=float)
    m, n = numbers[:2].astype(int)
    cost, weights, capacities = np.split(numbers[2:], [m * n, 2 * m * n])
    by_agent, by_job = _sums(m, n)
    return _model(
        solver,
        cost,
        sparse.vstack([by_agent.multiply(weights), by_job]),
        np.append((room * capacities).round(), np.ones(n)),
        sense=["<="] * m + ["=="] * n,
        upper=1,
        integer=True,
        row_names=_names(capacity=m, job=n),
    )


def set_cover(solver: str, file: Path) -> Any:
    numbers = iter(map(int, file.read_text().split()))
    m, n = next(numbers), next(numbers)
    cost, matrix = [next(numbers) for _ in range(n)], np.zeros((m, n))
    for row in matrix:
        row[[next(numbers) - 1 for _ in range(next(numbers))]] = 1
    return _model(solver, cost, matrix, 1, sense=">=", upper=1, integer=True)


def weighted_cover(solver: str, needs: int, sets: int, seed: int) -> Any:
    """Each need takes a quarter of what all the sets together give it."""
    rng = np.random.default_rng(seed)
    gives = rng.integers(10, 60, (needs, sets)) * (rng.random((needs, sets)) < 0.2)
    cost = rng.integers(20, 100, sets)
    return _model(
        solver,
        cost,
        gives,
        gives.sum(axis=1) // 4,
        sense=">=",
        upper=1,
        integer=True,
        row_names=_names(need=needs),
    )


def facilities(solver: str, sites: int, customers: int, seed: int) -> Any:
    """Open sites, and serve each customer from one of them."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(5, 36, customers)
    capacity = (rng.uniform(3, 6, sites) * demand.sum() / sites).round()
    travel = distance_matrix(rng.random((sites, 2)), rng.random((customers, 2))) * 10 * demand
    by_site, by_customer = _sums(sites, customers)
    blocks = [[by_site.multiply(np.tile(demand, sites)), -sparse.diags_array(capacity)], [by_customer, None]]
    return _model(
        solver,
        np.append(travel, rng.uniform(15, 25, sites) * np.sqrt(capacity)).round() + 1,
        sparse.block_array(blocks),
        np.repeat([0, 1], [sites, customers]),
        sense=["<="] * sites + ["=="] * customers,
        upper=1,
        integer=True,
        names=_names(x=sites * customers, open=sites),
        row_names=_names(capacity=sites, served=customers),
    )


def miplib(solver: str, file: Path) -> Any:
    return gp.read(str(file), _env()) if solver == "gurobi" else read_highs(file)


def network(solver: Any, nodes: int, seed: int) -> Any:
    """The whole `Network`, since its flows are needed as groups: a ring with two chords."""
    rng = np.random.default_rng(seed)
    edges = [(k, (k + 1) % nodes) for k in range(nodes)] + [(0, nodes // 2), (1, nodes - 2)]
    links = {link: float(rng.integers(40, 100)) for edge in edges for link in (edge, edge[::-1])}
    demands = {(s, t): rng.lognormal(4, 0.6) for s in range(nodes) for t in range(nodes) if s != t}
    env = _env() if solver == "gurobi" else None
    return builders.network_design(links, demands, 155.0, paths=2, solver=solver, env=env)


def wireless(solver: Any, transmitters: int, users: int, reach: int, seed: int) -> Any:
    env = _env() if solver == "gurobi" else None
    return builders.power_assignment(
        transmitters,
        users,
        reach,
        levels=[0.25, 0.5, 1],
        activation_cost=0.2,
        seed=seed,
        solver=solver,
        env=env,
    ).model


def transport(solver: str, sources: int, sinks: int, seed: int) -> Any:
    rng = np.random.default_rng(seed)
    demand = rng.uniform(10, 50, sinks)
    cost = 1 + 10 * distance_matrix(rng.random((sources, 2)), rng.random((sinks, 2)))
    supply = rng.uniform(1, 2, sources) * demand.sum() / sources
    senses = ["<="] * sources + [">="] * sinks
    return _model(
        solver, cost.ravel(), sparse.vstack(_sums(sources, sinks)), np.append(supply, demand), sense=senses
    )


def portfolio(solver: str, assets: int, seed: int) -> Any:
    """The highest return, with a cap on each asset and on each of twenty sectors."""
    rng = np.random.default_rng(seed)
    sectors = rng.integers(20, size=assets) == np.arange(20)[:, None]
    return _model(
        solver,
        rng.uniform(2, 12, assets),
        np.vstack([np.ones(assets), sectors]),
        [100] + [8] * 20,
        sense=["=="] + ["<="] * 20,
        upper=2000 / assets,
        maximize=True,
    )


def dense(solver: str, rows: int, columns: int, seed: int) -> Any:
    rng = np.random.default_rng(seed)
    uses = rng.uniform(1, 10, (rows, columns))
    gain, names = rng.uniform(1, 10, columns), _names(capacity=rows)
    return _model(solver, gain, uses, 0.25 * uses.sum(axis=1), upper=1, maximize=True, row_names=names)


def production(solver: str, periods: int) -> Any:
    """Three factories and a store, after Ben-Tal, Goryashko, Guslitzer and Nemirovski (2004)."""
    season, each = 1 + 0.5 * np.sin(np.pi * np.arange(periods) / 12), sparse.eye_array(periods)
    by_factory, by_period = _sums(3, periods)
    return _model(
        solver,
        np.append(np.outer([1, 1.5, 2], season), np.zeros(periods)),
        sparse.block_array([[by_period, sparse.eye_array(periods, k=-1) - each], [by_factory, None]]),
        np.append(1000 * season, [567 * periods] * 3) - 500 * (np.arange(periods + 3) == 0),
        sense=["=="] * periods + ["<="] * 3,
        lower=np.repeat([0, 500], [3 * periods, periods]),
        upper=np.repeat([567, 2000], [3 * periods, periods]),
        names=[f"make[{i},{t}]" for i in range(3) for t in range(periods)] + _names(stock=periods),
        row_names=_names(demand=periods, total=3),
    )


def depots(solver: str, sites: int, customers: int) -> Any:
    """Size the depots now, and ship once the demand is known."""
    rng = np.random.default_rng(0)
    freight = 1 + 10 * distance_matrix(rng.random((sites, 2)), rng.random((customers, 2)))
    by_site, by_customer = _sums(sites, customers)
    return _model(
        solver,
        np.append(freight, rng.uniform(6, 8, sites)),
        sparse.block_array([[by_customer, None], [by_site, -sparse.eye_array(sites)]]),
        np.append(rng.uniform(40, 70, customers), np.zeros(sites)),
        sense=["=="] * customers + ["<="] * sites,
        names=_names(ship=sites * customers, size=sites),
        row_names=_names(demand=customers, capacity=sites),
    )
