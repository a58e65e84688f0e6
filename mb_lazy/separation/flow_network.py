"""The flow network of the paper's section 3, whose min-cost flow is a row's worst case at the point x.

    arc                            flow         cost
    source s -> coefficient v_j    0 to 1       0
    v_j -> band w_k                0 to 1       -d_jk x_j
    w_k -> sink t                  l_k to u_k   0

Sending n units from s to t costs -DEV(x) at least. Here the network is built node for node, which is slow
and easy to check by eye. compiled/shortest_paths.py solves the same problem fast.
"""

from fractions import Fraction

import networkx as nx
import numpy as np

from ..core.arrays import Floats, Ints


def assign_by_networkx(gain: Floats, lower: Ints, upper: Ints) -> Ints:
    """The band of each coefficient in a min-cost flow, given `gain[j, k] = d_j^k * x_j`."""
    n, bands = gain.shape
    # Network simplex is only reliable on integers. Floats are binary fractions, so this is exact.
    exact = [[Fraction(value) for value in row] for row in gain.tolist()]
    denominator = max(value.denominator for row in exact for value in row)

    network: nx.DiGraph[object] = nx.DiGraph()
    # networkx has no lower bounds on arcs: the l_k units that must pass (w_k, t) are delivered at w_k.
    network.add_node("s", demand=-n)
    network.add_node("t", demand=n - int(lower.sum()))
    for k in range(bands):
        network.add_node(("w", k), demand=int(lower[k]))
        network.add_edge(("w", k), "t", capacity=int(upper[k] - lower[k]), weight=0)  # A3
    for j in range(n):
        network.add_edge("s", ("v", j), capacity=1, weight=0)  # A1
        for k in range(bands):
            network.add_edge(("v", j), ("w", k), capacity=1, weight=-int(exact[j][k] * denominator))  # A2

    flow = nx.min_cost_flow(network)
    return np.array([next(k for k in range(bands) if flow["v", j]["w", k]) for j in range(n)])
