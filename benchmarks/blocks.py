"""Kinds of block from which `random_models` puts a model together. Each draws its own shape, for about n columns.

The kinds in HELD_OUT take no part in tuning. Whoever changes a rule of `auto` after looking at how it does on
one of them moves that kind to TUNING, and writes a new one.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sparse
from numpy.random import Generator
from scipy.spatial import distance_matrix


class Block(NamedTuple):
    """Costs are minimised. All right-hand sides are set later, so that `plan` is a robust solution."""

    cost: Any
    plan: Any
    risky: Any  # rows of the form <=, which may be uncertain
    balances: Any = None  # certain equalities
    limits: Any = None  # certain rows of the form <=
    limit: Any = 0.0  # their right-hand sides, which `plan` has to meet
    lower: Any = 0.0
    upper: Any = 1.0
    divisible: Any = True  # the columns that may stay continuous in an integer model
    switches: Any = None  # for each risky row, the column that makes its capacity available


def between(rng: Generator, low: float, high: float) -> float:
    """Uniform on a logarithmic scale."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _weights(rng: Generator, rows: int, columns: int) -> Any:
    """Of random density and spread, with an entry in every column and about five or more in a row."""
    present = rng.random((rows, columns)) < between(rng, min(1, max(0.02, 5 / columns)), 1)
    present[rng.integers(rows, size=columns), np.arange(columns)] = True
    return present * rng.integers(rng.integers(1, 50), 100, (rows, columns))


def _worth(rng: Generator, weights: Any) -> Any:
    """Follows the weights of a column, closely or loosely."""
    total = np.abs(weights).sum(axis=0)
    return np.ceil(50 * total / total.mean() + between(rng, 10, 200) * rng.random(len(total)))


def _table(rng: Generator, n: int) -> tuple[int, int, Any, Any]:
    """The sides of a table of variables, the sum over each of its rows, and over each of its columns."""
    m = max(2, round(np.sqrt(n / between(rng, 2, 12))))
    k = max(3, n // m)
    return m, k, sparse.kron(sparse.eye(m), np.ones((1, k))), sparse.kron(np.ones((1, m)), sparse.eye(k))


def _pairs(first: Any, second: Any, sign: float, width: int) -> Any:
    each = sparse.eye(width, format="csr")
    return each[first] + sign * each[second]


def packing(rng: Generator, n: int) -> Block:
    weights, most = _weights(rng, round(between(rng, 1, n / 4)), n), rng.choice([1, 1, 4])
    plan = most * (rng.random(n) < rng.uniform(0.1, 0.5))
    return Block(-_worth(rng, weights), plan, weights, lower=-1.0 * (rng.random() < 0.15), upper=most)


def covering(rng: Generator, n: int) -> Block:
    weights, most = _weights(rng, round(between(rng, 1, n / 2)), n), rng.choice([1, 1, 4])
    return Block(_worth(rng, weights), most * (rng.random(n) < rng.uniform(0.1, 0.5)), -weights, upper=most)


def assignment(rng: Generator, n: int) -> Block:
    m, k, by_agent, by_job = _table(rng, n)
    plan = (np.arange(m)[:, None] == rng.permutation(k) % m).ravel()
    return Block(rng.integers(10, 60, m * k), plan, by_agent.multiply(rng.integers(5, 26, m * k)), by_job)


def flow(rng: Generator, n: int) -> Block:
    """Through a ring with chords, on arcs that draw on shared resources."""
    nodes = max(5, n // rng.integers(3, 8))
    tails = np.arange(n) % nodes
    steps = np.where(np.arange(n) < nodes, 1, rng.integers(1, max(3, nodes // 4), n))
    plan, most = rng.random(n) < between(rng, 0.05, 0.4), rng.choice([1, 3])
    risky = _weights(rng, round(between(rng, 1, nodes)), n)
    return Block(
        rng.integers(10, 100, n), plan, risky, _pairs(tails, (tails + steps) % nodes, -1, nodes).T, upper=most
    )


def fixed_charge(rng: Generator, n: int) -> Block:
    m, k, by_site, by_customer = _table(rng, n)
    demand, none = rng.integers(5, 36, k), sparse.csr_array((m, m))
    travel = np.ceil(between(rng, 0.3, 10) * distance_matrix(rng.random((m, 2)), rng.random((k, 2))) * demand)
    return Block(
        np.append(travel, rng.integers(100, 300, m)),
        np.append(np.arange(m)[:, None] == np.arange(k) % m, np.ones(m)),
        sparse.hstack([by_site.multiply(np.tile(demand, m)), none]),
        sparse.hstack([by_customer, sparse.csr_array((k, m))]),
        divisible=np.arange(m * k + m) < m * k,
        switches=m * k + np.arange(m),
    )


def selection(rng: Generator, n: int) -> Block:
    """A fixed number of nearly equal choices, as in a portfolio."""
    plan = np.arange(n) < between(rng, 2, n / 4)
    gain = 100 + between(rng, 3, 100) * rng.random(n)
    return Block(-gain.round(1), plan, _weights(rng, rng.integers(1, 6), n), np.ones((1, n)))


def lot_sizing(rng: Generator, n: int) -> Block:
    """Products are made, stocked and set up in each period, and share the hours of a few machines."""
    periods = int(rng.integers(4, 13))
    products = max(2, n // (3 * periods))
    cells, each = products * periods, sparse.eye(products * periods)
    carry = sparse.kron(sparse.eye(products), sparse.eye(periods, k=-1) - sparse.eye(periods))
    hours = sparse.kron(rng.integers(1, 10, (rng.integers(1, 4), products)), sparse.eye(periods))
    holding = rng.integers(1, 5, products).repeat(periods)
    return Block(
        np.concatenate(
            [rng.integers(5, 15, cells), holding, np.ceil(between(rng, 20, 200) * (1 + rng.random(cells)))]
        ),
        np.concatenate([rng.integers(5, 30, cells), np.zeros(cells), np.ones(cells)]),
        sparse.hstack([hours, 0 * hours, 10 * hours]),
        sparse.hstack([each, carry, 0 * each]),
        sparse.hstack([each, 0 * each, -90 * each]),
        upper=np.repeat([90, 200, 1], cells),
        divisible=np.arange(3 * cells) < 2 * cells,
    )


def blending(rng: Generator, n: int) -> Block:
    """Products are mixed from scarce materials, and each has to meet upper and lower limits on its contents."""
    m, k, by_product, by_material = _table(rng, n)
    count = int(rng.integers(2, 7))
    contents = rng.integers(1, 100, (count, k)) * rng.choice([-1, 1], (count, 1))
    plan = rng.integers(1, 4, (m, k)) * (rng.random((m, k)) < rng.uniform(0.2, 0.6))
    cost = rng.integers(20, 100, k) + rng.integers(0, 10, (m, k))
    risky, supply = sparse.kron(sparse.eye(m), contents), plan.sum(axis=0) + rng.integers(1, m + 1, k)
    return Block(cost.ravel(), plan.ravel(), risky, by_product, by_material, supply, upper=5)


def precedence(rng: Generator, n: int) -> Block:
    """As in an open pit: a task needs some earlier ones done, many lose money, and all use up resources."""
    later = np.arange(n // 8 + 1, n).repeat(rng.integers(1, 4))
    earlier = later - rng.integers(1, n // 8 + 2, len(later))
    value = rng.lognormal(3.5, rng.uniform(0.4, 1), n).round() - 20.5
    plan = np.arange(n) < rng.uniform(0.25, 0.6) * n
    return Block(
        -value, plan, _weights(rng, round(between(rng, 1, 12)), n), limits=_pairs(later, earlier, -1, n)
    )


def conflicts(rng: Generator, n: int) -> Block:
    """Projects of which random pairs exclude each other, under a few budgets."""
    plan = rng.random(n) < rng.uniform(0.1, 0.25)
    first, second = rng.integers(n, size=(2, round(n * between(rng, 1, 5))))
    kept = (first != second) & ~(plan[first] & plan[second])
    weights = _weights(rng, round(between(rng, 1, 12)), n)
    return Block(
        -_worth(rng, weights), plan, weights, limits=_pairs(first[kept], second[kept], 1, n), limit=1.0
    )


def rostering(rng: Generator, n: int) -> Block:
    """Crews work shifts of consecutive hours around the clock, each at its own pace."""
    hours = max(6, round(n / between(rng, 2, 10)))
    length = rng.integers(2, min(hours - 1, 12), n)
    works = (np.arange(hours)[:, None] - rng.integers(hours, size=n)) % hours < length
    pace = rng.integers(6, 15, n)
    cost = np.ceil(length * pace * rng.uniform(1, 1.5, n))
    return Block(cost, rng.integers(0, 3, n), -1 * works * pace, upper=4)


TUNING = (packing, covering, assignment, flow, fixed_charge, selection)
HELD_OUT = (lot_sizing, blending, precedence, conflicts, rostering)
