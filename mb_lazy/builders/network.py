"""Network design: buy capacity in whole modules, and route every demand."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import scipy.sparse

from ..core.arguments import finite_array, number_between, whole_number
from ..core.errors import InputError
from ..core.names import key_name
from .matrices import Built, Solver, from_matrices

Pair = tuple[Hashable, Hashable]


@dataclass(frozen=True, eq=False, repr=False)
class Network(Built):
    """`x` counts the modules on each link, and `rows` keep each link's load within them.

    `flows` maps a demand's name, "source,target", to the shares of it that take each of its `paths`.
    It serves as both `variables` and `groups` in `protect`.
    """

    flows: dict[str, list[Any]]
    paths: dict[str, list[list[Hashable]]]


def network_design(
    links: Mapping[Pair, float],
    demands: Mapping[Pair, float],
    module: float,
    *,
    paths: int = 3,
    integer: bool = True,
    solver: Solver = "gurobi",
    env: Any = None,
) -> Network:
    """`links` gives the cost of one module of capacity on each directed link.

    Each demand may be split over its `paths` cheapest paths.
    """
    for argument, pairs in (("links", links), ("demands", demands)):
        if (
            not isinstance(pairs, Mapping)
            or not pairs
            or any(not isinstance(p, tuple) or len(p) != 2 or p[0] == p[1] for p in pairs)
        ):
            raise InputError(f"{argument} must map (from, to) pairs of different nodes to numbers.")
    costs, volumes = (
        finite_array("links", list(links.values())),
        finite_array("demands", list(demands.values())),
    )
    if costs.min() <= 0 or volumes.min() < 0 or number_between("module", module, 0) == 0:
        raise InputError("Link costs and module must be above 0, and demands at least 0.")
    routes = _cheapest_paths(links, list(demands), whole_number("paths", paths, 1))

    link_row, count = {link: row for row, link in enumerate(links)}, len(links)
    entries = [(row, row, -float(module)) for row in range(count)]
    names, columns = [f"modules[{key_name(link)}]" for link in links], dict[str, list[int]]()
    for k, (name, options) in enumerate(routes.items()):
        for number, path in enumerate(options):
            entries += [(link_row[link], len(names), volumes[k]) for link in pairwise(path)]
            entries.append((count + k, len(names), 1.0))
            columns.setdefault(name, []).append(len(names))
            names.append(f"flow[{name},{number}]")
    rows, where, values = zip(*entries, strict=True)
    built = from_matrices(
        np.append(costs, np.zeros(len(names) - count)),
        scipy.sparse.csr_array((values, (rows, where))),
        np.repeat([0.0, 1.0], [count, len(routes)]),
        sense=["<="] * count + ["=="] * len(routes),
        integer=(np.arange(len(names)) < count) & integer,
        names=names,
        row_names=[f"load[{key_name(link)}]" for link in links] + [f"route[{name}]" for name in routes],
        solver=solver,
        env=env,
    )
    flows = {name: [built.x[j] for j in own] for name, own in columns.items()}
    return Network(built.model, built.x[:count], built.rows[:count], flows, routes)


def _cheapest_paths(
    links: Mapping[Pair, float], demands: list[Pair], most: int
) -> dict[str, list[list[Hashable]]]:
    from scipy.sparse.csgraph import yen

    nodes = list(dict.fromkeys(node for pair in (*links, *demands) for node in pair))
    number = {node: k for k, node in enumerate(nodes)}
    tails, heads = np.array([[number[node] for node in link] for link in links], dtype=np.int32).T
    graph = scipy.sparse.csr_array((np.array(list(links.values()), float), (tails, heads)), (len(nodes),) * 2)
    routes: dict[str, list[list[Hashable]]] = {}
    for source, target in demands:
        _, trees = yen(graph, number[source], number[target], most, return_predecessors=True)
        if not len(trees):
            raise InputError(
                f"No path leads from {source!r} to {target!r}. Add links, in both directions if need be."
            )
        for before in trees:
            path = [number[target]]
            while path[-1] != number[source]:
                path.append(int(before[path[-1]]))
            routes.setdefault(key_name((source, target)), []).append([nodes[k] for k in reversed(path)])
    return routes
