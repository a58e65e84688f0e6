"""Models in which one builds or commits first, and operates once the data is known.

Each maker returns a `Family`: the model function, the name and values of its data, the set, and what waits.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import gurobipy as gp
import numpy as np

import mb_lazy as mb

ENV = gp.Env(params={"OutputFlag": 0})


class Family(NamedTuple):
    build: Callable[..., gp.Model]
    name: str
    values: Any
    bands: mb.Bands
    waiting: list[str]

    def stated(self, rule: str) -> mb.RobustModel:
        robust = mb.trace(self.build, **{self.name: self.values.copy()}).protect_against(
            self.name, self.bands
        )
        return robust.adapt(self.waiting, rule=rule)


def depots(sites: int, customers: int, seed: int = 0) -> Family:
    """Open and size depots, and then ship. A fifth of the customers may order up to 30% more or less."""
    rng = np.random.default_rng(seed)
    usual, rent, room = (
        rng.uniform(10, 100, customers),
        rng.uniform(2000, 6000, sites),
        rng.uniform(10, 30, sites),
    )
    distance = 100 * np.linalg.norm(rng.random((sites, 1, 2)) - rng.random((customers, 2)), axis=2)

    def build(demand: np.ndarray) -> gp.Model:
        m = gp.Model(env=ENV)
        opened, size = (
            m.addMVar(sites, vtype="B", obj=rent, name="open"),
            m.addMVar(sites, obj=room, name="size"),
        )
        ship = m.addMVar((sites, customers), obj=distance, name="ship")
        m.addConstr(size <= 4 * usual.sum() / sites * opened, "built")
        m.addConstr(ship.sum(axis=1) <= size, "fits")
        m.addConstr(ship.sum(axis=0) >= demand, "served")
        return m

    return Family(build, "demand", usual, mb.Bands.budget(0.3, customers // 5), ["ship*"])


def unit_commitment(units: int, hours: int, seed: int = 0) -> Family:
    """Switch power stations on, and then run them within their ramps. A quarter of the hours may be 15% off."""
    rng = np.random.default_rng(seed)
    size, price = rng.uniform(80, 300, (units, 1)), rng.uniform(15, 70, (units, 1))
    usual = size.sum() * (0.55 + 0.2 * np.sin(2 * np.pi * np.arange(hours) / 24) + rng.normal(0, 0.02, hours))
    each_hour = np.ones(hours)

    def build(load: np.ndarray) -> gp.Model:
        m = gp.Model(env=ENV)
        on = m.addMVar((units, hours), vtype="B", obj=4 * size * each_hour, name="on")
        start = m.addMVar((units, hours - 1), obj=25 * size * each_hour[1:], name="start")
        power = m.addMVar((units, hours), obj=price * each_hour, name="power")
        shed, spill = m.addMVar(hours, obj=1000, name="shed"), m.addMVar(hours, obj=100, name="spill")
        m.addConstr(start >= on[:, 1:] - on[:, :-1], "starting")
        m.addConstr(power <= size * on, "most")
        m.addConstr(power >= 0.3 * size * on, "least")
        m.addConstr(power[:, 1:] - power[:, :-1] <= 0.35 * size, "up")
        m.addConstr(power[:, :-1] - power[:, 1:] <= 0.35 * size, "down")
        m.addConstr(power.sum(axis=0) + shed - spill == load, "meet")
        return m

    return Family(build, "load", usual, mb.Bands.budget(0.15, hours // 4), ["power*", "shed*", "spill*"])


def rerouting(nodes: int, links: int, failures: int = 2, seed: int = 0) -> Family:
    """Buy modules of capacity, and then route from a source to all nodes around any `failures` links that are down."""
    rng = np.random.default_rng(seed)
    place, need = rng.random((nodes, 2)), rng.uniform(5, 20, nodes)
    length = np.linalg.norm(place[:, None] - place, axis=2)
    # A ring and its diameters leave no node with fewer than three links; the shortest others fill up.
    pairs = {tuple(sorted((k, (k + step) % nodes))) for k in range(nodes) for step in (1, nodes // 2)}
    others = sorted(
        ((a, b) for a in range(nodes) for b in range(a + 1, nodes)), key=lambda pair: length[pair]
    )
    ends = [*sorted(pairs), *(pair for pair in others if pair not in pairs)][:links]
    incidence = np.zeros((nodes, links))
    for link, (a, b) in enumerate(ends):
        incidence[a, link], incidence[b, link] = -1, 1
    cost = np.array([length[pair] for pair in ends])

    def build(up: np.ndarray) -> gp.Model:
        m = gp.Model(env=ENV)
        modules = m.addMVar(links, vtype="I", obj=100 * cost + 10, name="modules")
        flow = m.addMVar((2, links), obj=np.array([cost, cost]), name="flow")
        m.addConstr(flow.sum(axis=0) <= 20 * up * modules, "capacity")
        m.addConstr(incidence[1:] @ (flow[0] - flow[1]) == need[1:], "arrives")
        return m

    return Family(build, "up", np.ones(links), mb.Bands([-1], upper=[failures]), ["flow*"])
