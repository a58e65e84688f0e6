"""The worst assignment of general deviations, by successive shortest paths.

The paper's network has a node per item, but a residual path only passes through an item on its way from
one band to another. So the search runs over the bands and the sink alone. The arc from band `a` to band
`b` stands for the item in `a` that loses least by moving.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from . import heap
from .instructions import choose, lowest_bit, unsigned
from .jit import compiled, inner

_FEW_ITEMS = 64  # up to here a band's members fit one word, and scanning them beats keeping heaps
_TOO_LARGE = "a deviation times a value is too large to compute with"


class FlowSpace(NamedTuple):
    """Node `item * bands + b` is an item in band `b`."""

    gain: Floats
    loss: Floats
    links: Ints  # of the heaps
    members: Ints  # by band, a bit for each item
    cheapest: Ints  # by pair of bands, the node that the arc stands for
    arc_cost: Floats
    to_sink: Ints
    excess: Ints
    price: Floats
    distance: Floats
    open_distance: Floats
    parent: Ints


@compiled
def flow_space(items: int, bands: int) -> FlowSpace:
    nodes, stops = items * bands, bands + 1
    return FlowSpace(
        np.empty(nodes),
        np.empty(nodes),
        np.empty(3 * nodes, np.int64),
        np.empty(bands, np.int64),
        np.empty(stops * stops, np.int64),
        np.empty(stops * stops),
        np.empty(bands, np.int64),
        np.empty(stops, np.int64),
        np.zeros(stops),
        np.empty(stops),
        np.empty(stops),
        np.empty(stops, np.int64),
    )


@inner
def _enter(item: int, a: int, n: int, bands: int, space: FlowSpace) -> None:
    own = space.gain[unsigned(item * bands + a)]
    if n <= _FEW_ITEMS:
        space.members[unsigned(a)] |= np.int64(1) << item
    for b in range(bands):
        node, arc = item * bands + b, unsigned(a * (bands + 1) + b)
        loss, cost, root = own - space.gain[unsigned(node)], space.arc_cost[arc], space.cheapest[arc]
        if n <= _FEW_ITEMS:
            space.cheapest[arc] = choose(loss < cost, node, root)
        elif b != a:
            space.loss[unsigned(node)] = loss
            space.cheapest[arc] = heap.insert(root, node, space.loss, space.links)
        space.arc_cost[arc] = min(loss, cost)


@inner
def _leave(item: int, a: int, n: int, bands: int, space: FlowSpace) -> None:
    if n <= _FEW_ITEMS:
        others = space.members[unsigned(a)] & ~(np.int64(1) << item)
        space.members[unsigned(a)] = others
        for b in range(bands):
            space.arc_cost[unsigned(a * (bands + 1) + b)] = np.inf
        while others:
            _enter(lowest_bit(others), a, n, bands, space)
            others &= others - 1
        return
    for b in range(bands):
        if b != a:
            arc = unsigned(a * (bands + 1) + b)
            root = space.cheapest[arc] = heap.remove(
                space.cheapest[arc], item * bands + b, space.loss, space.links
            )
            space.arc_cost[arc] = np.inf if root == heap.EMPTY else space.loss[unsigned(root)]


@inner
def _refresh_sink_arcs(a: int, lower: Ints, upper: Ints, space: FlowSpace) -> None:
    sink, sent = len(lower), space.to_sink[unsigned(a)]
    space.arc_cost[unsigned(a * (sink + 1) + sink)] = 0.0 if sent < upper[unsigned(a)] else np.inf
    space.arc_cost[unsigned(sink * (sink + 1) + a)] = 0.0 if sent > lower[unsigned(a)] else np.inf


@inner
def _nearest_deficit(stops: int, space: FlowSpace) -> int:
    """Dijkstra from all stops in excess. Prices keep the reduced costs from going negative."""
    distance, waiting, price, parent = space.distance, space.open_distance, space.price, space.parent
    a, reached = 0, 0.0
    for b in range(stops):
        distance[b] = waiting[b] = 0.0 if space.excess[b] > 0 else np.inf
        a, parent[b] = b if space.excess[b] > 0 else a, b
    while space.excess[unsigned(a)] >= 0:
        waiting[unsigned(a)] = np.inf
        nearest, least, here = a, np.inf, price[unsigned(a)]
        for b in range(stops):
            through = reached + max(space.arc_cost[unsigned(a * stops + b)] + here - price[b], 0.0)
            shorter = through < distance[b]
            parent[b] = choose(shorter, a, parent[b])
            distance[b] = min(through, distance[b])
            waiting[b] = left = choose(shorter, through, waiting[b])
            nearest, least = choose(left < least, b, nearest), min(left, least)
        if least == np.inf:
            raise OverflowError(_TOO_LARGE)
        a, reached = nearest, least
    for b in range(stops):
        price[b] += min(distance[b], reached)
    return a


@inner
def assign_by_flow(n: int, lower: Ints, upper: Ints, space: FlowSpace, band: Ints) -> None:
    """Fill `band` so as to maximise the sum of `space.gain[item * bands + band[item]]`.

    Any `space.price` will do as a start. It is left as a share of the mean gain, which gives a row with
    the same bands a start that needs far fewer paths than zero does.
    """
    bands = sink = len(lower)
    gain, excess, to_sink, price = space.gain, space.excess, space.to_sink, space.price
    magnitude = 0.0
    for node in range(n * bands):
        magnitude += abs(gain[node])
    if not magnitude < np.inf:  # a NaN among the costs would lead the paths outside the arrays
        raise OverflowError(_TOO_LARGE)
    magnitude = magnitude / n if magnitude > 0 else 1.0
    for b in range(bands + 1):
        excess[b], price[b] = 0, price[b] * magnitude
    space.members[:], space.cheapest[:], space.arc_cost[:] = 0, heap.EMPTY, np.inf
    # Start with every item where it does most harm at these prices, then repair the counts.
    for item in range(n):
        best, most = 0, -np.inf
        for b in range(bands):
            worth = gain[unsigned(item * bands + b)] + price[b]
            best, most = choose(worth > most, b, best), max(worth, most)
        band[item] = best
        excess[unsigned(best)] += 1
        _enter(item, best, n, bands, space)
    excess[sink], misplaced = -n, 0
    for b in range(bands):
        within = min(max(excess[b], lower[b]), upper[b])
        to_sink[b] = upper[b] if price[b] < 0 else lower[b] if price[b] > 0 else within
        excess[b] -= to_sink[b]
        excess[sink] += to_sink[b]
        misplaced += max(excess[b], 0)
        _refresh_sink_arcs(b, lower, upper, space)
    for _ in range(misplaced + max(excess[sink], 0)):
        b = _nearest_deficit(bands + 1, space)
        excess[unsigned(b)] += 1
        # Walking backwards, each band gives up its item before it receives one.
        while space.parent[unsigned(b)] != b:
            a = space.parent[unsigned(b)]
            if max(a, b) == sink:
                to_sink[unsigned(min(a, b))] += 1 if b == sink else -1
                _refresh_sink_arcs(min(a, b), lower, upper, space)
            else:
                item = space.cheapest[unsigned(a * (bands + 1) + b)] // bands
                _leave(item, a, n, bands, space)
                _enter(item, b, n, bands, space)
                band[unsigned(item)] = b
            b = a
        excess[unsigned(b)] -= 1
    for b in range(bands + 1):
        share = (price[b] - price[sink]) / magnitude
        price[b] = min(max(share, -n), n) if abs(share) > 1e-12 else 0.0
