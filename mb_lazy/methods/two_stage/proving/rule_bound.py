"""An upper bound on the worst cost, from a reply that is linear in which moves were made.

With z_m = 1 where a corner makes move m, the reply is y = y_0 + sum_m Y_m z_m. Each row is then linear in z, and its
worst case is the paper's flow problem, whose dual turns it into ordinary rows:

    row at y_0 + sum_k (u_k w_k - l_k v_k) + sum_j s_j <= 0
    (the row's exposure to move m) - w_k + v_k - s_j <= 0          for the move of item j into band k

A rise and a fall of one entry have slopes of their own, so this is tighter than a rule that is affine in the data.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse

from ....core.arrays import Floats, Ints, gather, owners
from ..corners import Corners
from ..replies import Replies, Reply
from ..stage import Matrix, Stage, sparse

_MOVED = 1e-7
_MOST_BASES = 4


class Block(NamedTuple):
    """Rows `lower <= matrix @ (the plan's point, the worst cost, new columns) <= 0`."""

    matrix: Matrix
    lower: Floats
    column_lower: Floats
    column_upper: Floats
    is_integer: np.ndarray
    side: Ints  # by row: the stage's that it stands for; more than its height for a bound
    move: Ints  # by row: the move that it links, or -1


def rule_block(stage: Stage, corners: Corners, sight: Matrix, is_priced: bool = True) -> Block:
    """`sight` marks, by variable and entry, what may react to what. The stage must be convex."""
    slopes = (sight @ abs(corners.moves).T).tocoo()
    order = np.argsort(slopes.row, kind="stable")
    variable, slope_move = slopes.row[order].astype(np.int64), slopes.col[order].astype(np.int64)
    matrix, plan, is_equality, is_on = _with_bounds(stage, corners, np.unique(variable))
    is_on[stage.height] = is_priced
    (height, count), width, moves = matrix.shape, plan.shape[1], len(corners.item)
    first_slope = width + 1 + count

    # Each row's exposure to each move: through the data, and through the slopes.
    terms, by_entry, entries = stage.plan_terms, corners.moves.T.tocsr(), matrix.tocoo()
    ptr, at = gather(by_entry.indptr.astype(np.int64), terms.entry)
    term = owners(ptr)
    ptr, slope = gather(np.searchsorted(variable, np.arange(count + 1)), entries.col.astype(np.int64))
    used = owners(ptr)
    row = np.concatenate([terms.row[term], entries.row[used]])
    cell = row * moves + np.concatenate([by_entry.indices[at], slope_move[slope]])
    column = np.concatenate([terms.column[term], first_slope + slope])
    value = np.concatenate([terms.weight[term] * by_entry.data[at], entries.data[used]])
    cell, column, value = cell[is_on[row]], column[is_on[row]], value[is_on[row]]
    # A forced band holds its items whether the row feels them or not.
    forced = np.flatnonzero(corners.lower[corners.slot] > 0)
    felt = np.unique(row[is_on[row] & ~is_equality[row]])
    cells, link = np.unique(np.append(cell, (felt[:, None] * moves + forced).ravel()), return_inverse=True)
    link_row, link_move = np.divmod(cells, max(moves, 1))

    # The duals of each inequality's flow problem.
    links = np.flatnonzero(~is_equality[link_row])
    slots, items = len(corners.lower), int(corners.item.max(initial=0)) + 1
    in_slot, slot = np.unique(link_row[links] * slots + corners.slot[link_move[links]], return_inverse=True)
    in_item, item = np.unique(link_row[links] * items + corners.item[link_move[links]], return_inverse=True)
    most, least = corners.upper[in_slot % slots], corners.lower[in_slot % slots]
    has_w, has_v = np.bincount(slot, minlength=len(most)) > most, least > 0
    first_w = first_slope + len(variable)
    w, v = first_w + np.cumsum(has_w) - 1, first_w + has_w.sum() + np.cumsum(has_v) - 1
    s = first_w + has_w.sum() + has_v.sum() + np.arange(len(in_item))

    mains, ones, written = len(cells), np.ones(len(links)), plan.tocoo()
    pieces = (
        (link[: len(cell)], column, value),
        (links[has_w[slot]], w[slot][has_w[slot]], -ones[has_w[slot]]),
        (links[has_v[slot]], v[slot][has_v[slot]], ones[has_v[slot]]),
        (links, s[item], -ones),
        (mains + written.row, written.col, written.data),
        (np.array([mains + stage.height]), np.array([width]), -np.ones(1)),
        (mains + entries.row, width + 1 + entries.col, entries.data),
        (mains + in_slot[has_w] // slots, w[has_w], most[has_w]),
        (mains + in_slot[has_v] // slots, v[has_v], -least[has_v]),
        (mains + in_item // items, s, np.ones(len(s))),
    )
    duals, free = int(has_w.sum() + has_v.sum()) + len(s), np.full(len(variable), np.inf)
    rows, columns, values = map(np.concatenate, zip(*pieces, strict=True))
    whole = sparse(rows, columns, values, (mains + height, first_w + duals))
    side, is_static = np.append(link_row, np.arange(height)), ~np.isin(np.arange(count), variable)
    kept = np.flatnonzero(is_on[side])
    return Block(
        matrix=whole[kept],
        lower=np.where(is_equality[side], 0.0, -np.inf)[kept],
        column_lower=np.concatenate([np.where(is_static, stage.lower, -np.inf), -free, np.zeros(duals)]),
        column_upper=np.concatenate([np.where(is_static, stage.upper, np.inf), free, np.full(duals, np.inf)]),
        is_integer=np.zeros(count + len(variable) + duals, dtype=bool),
        side=side[kept],
        move=np.append(link_move, np.full(height, -1))[kept],
    )


def _with_bounds(
    stage: Stage, corners: Corners, reacting: Ints
) -> tuple[Matrix, Matrix, np.ndarray, np.ndarray]:
    """After the cost, a row for each bound of these variables. Also flags the equalities, and the rows that apply."""
    bounds = np.array([stage.upper, stage.lower])[:, reacting]
    is_lower, which = np.nonzero(np.isfinite(bounds))
    sign, each, width = 1.0 - 2.0 * is_lower, np.arange(len(which)), stage.plan.shape[1]
    rows = sparse(each, reacting[which], sign, (len(each), len(stage.lower)))
    constants = sparse(
        each, np.full(len(each), width - 1), -sign * bounds[is_lower, which], (len(each), width)
    )
    more = np.zeros(1 + len(each), dtype=bool)
    return (
        scipy.sparse.vstack([stage.matrix, rows], format="csr"),
        scipy.sparse.vstack([stage.plan_at(corners.base), constants], format="csr"),
        np.append(stage.is_equality, more),
        np.append(~stage.at_nominal, ~more),
    )


def sights(replies: Replies, corners: Corners, bases: list[Reply]) -> list[Matrix]:
    """Ever wider choices of what may react to what, from how the cheapest replies do react.

    Most variables of a real model rest at a bound or answer one entry, and only a few take up the rest.
    """
    stage, shape = replies.stage, (len(replies.stage.lower), replies.stage.entries)
    moves, rest = corners.moves, np.where(np.isfinite(stage.lower), stage.lower, 0.0)
    variables, entries, is_used = (
        [np.empty(0, np.int64)],
        [np.empty(0, np.int64)],
        np.zeros(shape[0], dtype=bool),
    )
    block, in_block = stage.blocks[1], replies.felt_by_blocks
    felt = scipy.sparse.csr_array(abs(moves) @ in_block.T)
    for base in [replies.to(corners.base), *bases[:_MOST_BASES]]:
        if base.y is None:
            continue
        for batch, move_of_block in _apart(felt):
            shift = base.shift.copy()
            for move in batch:
                own = slice(*moves.indptr[move : move + 2])
                is_made = np.array_equal(shift[moves.indices[own]], moves.data[own])
                shift[moves.indices[own]] = 0.0 if is_made else moves.data[own]
            if (y := replies.to(shift).y) is not None:
                changed = np.flatnonzero((np.abs(y - base.y) > _MOVED) & (move_of_block[block] >= 0))
                ptr, at = gather(moves.indptr.astype(np.int64), move_of_block[block[changed]])
                variables.append(changed[owners(ptr)])
                entries.append(moves.indices[at])
                is_used |= np.abs(y - rest) > _MOVED
    reacting = (
        sparse(np.concatenate(variables), np.concatenate(entries), np.ones(sum(map(len, entries))), shape) > 0
    )
    near = (abs(stage.matrix[:-1]).T @ abs(replies.exposures[:-1])) > 0

    def everything_for(which: np.ndarray) -> Matrix:
        return scipy.sparse.diags_array(1.0 * which) @ in_block[block]

    takes_up_the_rest = np.asarray((reacting > near).sum(axis=1)).ravel() > 0
    narrow = reacting + scipy.sparse.diags_array(1.0 * is_used) @ near
    # One row further on, as from one period to the next.
    sizes = abs(stage.matrix[:-1])
    nearby = narrow + near + scipy.sparse.diags_array(1.0 * is_used) @ (sizes.T @ (sizes @ near))
    found = [narrow > 0]
    for wider in sorted((nearby, narrow + everything_for(takes_up_the_rest)), key=lambda sight: sight.nnz):
        found.append((found[-1] + wider) > 0)
    found.append((found[-1] + everything_for(is_used)) > 0)
    return [1.0 * sight for k, sight in enumerate(found) if not k or sight.nnz > found[k - 1].nnz]


def _apart(felt: Matrix) -> Iterator[tuple[list[int], Ints]]:
    """Batches of moves that no block feels two of, so that one solve tries them all; with each block's move, or -1.

    `felt` is by move and block.
    """
    batches: dict[int, list[int]] = {}
    blocks, first_free = np.split(felt.indices, felt.indptr[1:-1]), np.zeros(felt.shape[1], np.int64)
    for move in range(felt.shape[0]):
        batches.setdefault(k := int(first_free[blocks[move]].max(initial=0)), []).append(move)
        first_free[blocks[move]] = k + 1
    for batch in batches.values():
        move_of_block = np.full(felt.shape[1], -1)
        for move in batch:
            move_of_block[blocks[move]] = move
        yield batch, move_of_block
