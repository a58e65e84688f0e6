"""Pairing heaps that share their arrays, so that many of them take memory only for the nodes they hold."""

from ...core.arrays import Floats, Ints
from .instructions import unsigned
from .jit import inner

EMPTY = -1
_CHILD, _SIBLING, _PREVIOUS = range(3)  # a node's three entries in `links`


@inner
def _at(node: int, link: int) -> int:
    return unsigned(3 * node + link)


@inner
def _meld(a: int, b: int, key: Floats, links: Ints) -> int:
    if a == EMPTY:
        return b
    swap = (key[unsigned(b)] < key[unsigned(a)]) * (b - a)
    a, b = a + swap, b - swap
    first = links[_at(a, _CHILD)]
    links[_at(b, _SIBLING)], links[_at(b, _PREVIOUS)], links[_at(a, _CHILD)] = first, a, b
    if first != EMPTY:
        links[_at(first, _PREVIOUS)] = b
    return a


@inner
def insert(root: int, node: int, key: Floats, links: Ints) -> int:
    """Returns the new root, as `remove` does."""
    links[_at(node, _CHILD)] = EMPTY
    return _meld(root, node, key, links)


@inner
def remove(root: int, node: int, key: Floats, links: Ints) -> int:
    if node == root:
        root = EMPTY
    else:
        before, after = links[_at(node, _PREVIOUS)], links[_at(node, _SIBLING)]
        links[_at(before, _CHILD if links[_at(before, _CHILD)] == node else _SIBLING)] = after
        if after != EMPTY:
            links[_at(after, _PREVIOUS)] = before
    pairs, orphan = EMPTY, links[_at(node, _CHILD)]
    while orphan != EMPTY:
        partner = links[_at(orphan, _SIBLING)]
        following = EMPTY if partner == EMPTY else links[_at(partner, _SIBLING)]
        pair = _meld(partner, orphan, key, links)
        links[_at(pair, _SIBLING)], pairs, orphan = pairs, pair, following
    merged = EMPTY
    while pairs != EMPTY:
        following = links[_at(pairs, _SIBLING)]
        merged, pairs = _meld(merged, pairs, key, links), following
    return root if merged == EMPTY else _meld(root, merged, key, links)
