"""A second stage in parts that share neither a row nor a count, such as the hours of a grid without storage.

The worst case is then that of each part by itself, and one solve tries a corner of every part.
"""

from collections.abc import Callable, Iterator

import numpy as np
import scipy.sparse

from ....core.arrays import Floats
from ..corners import Corners
from ..replies import Replies, Reply
from ..stage import components, sparse


class Parts:
    def __init__(self, replies: Replies, corners: Corners) -> None:
        """The stage must be convex."""
        self._replies, self._corners = replies, corners
        moves, slot = np.arange(len(corners.item)), corners.slot
        # A band that has room for all its moves ties none of them together.
        ties = (corners.lower[slot] > 0) | (corners.upper[slot] < np.bincount(slot)[slot])
        shared = [
            abs(corners.moves) @ replies.felt_by_blocks.T,
            sparse(
                moves, corners.item, np.ones(len(moves)), (len(moves), int(corners.item.max(initial=0)) + 1)
            ),
            sparse(moves[ties], slot[ties], np.ones(ties.sum()), (len(moves), len(corners.lower))),
        ]
        self._of_move, of_other = components(scipy.sparse.hstack(shared, format="csr"))
        self._of_variable = of_other[replies.stage.blocks[1]]
        order = np.argsort(self._of_move, kind="stable")
        self._labels, starts = np.unique(self._of_move[order], return_index=True)
        self._moves = np.split(order, starts[1:]) if len(order) else []
        self._parts = [corners.among(own) for own in self._moves]

    def __len__(self) -> int:
        return len(self._parts)

    @property
    def solves(self) -> float:
        return max((part.count for part in self._parts), default=1.0)

    def replies(self, require_time: Callable[[], None]) -> Iterator[Reply]:
        """To all corners of each part. Unless one falls short, the last is to the worst scenario."""
        stage, corners, size = self._replies.stage, self._corners, int(self._labels.max()) + 1
        costs = stage.matrix[[-1]].toarray()[0]
        direct = corners.moves @ self._replies.exposures[[-1]].toarray()[0]
        choices = [part.choices() for part in self._parts]
        made, worst, highest = np.zeros(len(direct)), None, np.full(size, -np.inf)
        while self._advance(choices, made):
            require_time()
            yield (reply := self._replies.to(self._shift(made)))
            if reply.shortfall or reply.y is None:
                continue
            cost = np.bincount(self._of_variable, costs * reply.y, size)[:size] + np.bincount(
                self._of_move, direct * made, size
            )
            worst = np.where((cost > highest)[self._of_move], made, made if worst is None else worst)
            highest = np.maximum(highest, cost)
        if worst is not None:
            yield self._replies.to(self._shift(worst))

    def _advance(self, choices: list[Iterator[tuple[int, ...]]], made: Floats) -> bool:
        """Each part that has another corner goes on to it. False if none has."""
        has_moved = False
        for own, choice in zip(self._moves, choices, strict=True):
            if (chosen := next(choice, None)) is not None:
                made[own], has_moved = 0.0, True
                made[own[list(chosen)]] = 1.0
        return has_moved

    def _shift(self, made: Floats) -> Floats:
        return self._corners.base + self._corners.moves.T @ made + 0.0
