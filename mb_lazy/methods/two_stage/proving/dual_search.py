"""The worst corner as a MILP over the second stage's duals, where an LP can bound those.

The least cost at a shift d is the greatest `prices @ (constants + exposures @ d)` over the dual's points. So it is
linear in the products of a binary for each move and the *slope* `exposures_e @ prices` of its entry. Those products can
be written with linear rows once each slope has bounds. A guessed bound could hide a scenario, so none is ever guessed.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse

from ....core.arrays import Floats
from ....core.results import Status
from ....solvers import private_program
from ....solvers.interface import Control
from ..corners import Corners
from ..replies import Replies
from ..stage import sparse


class Duals:
    """The dual of a stage at a fixed plan. `ends` has the least and the greatest slope of each entry that moves."""

    def __init__(
        self, replies: Replies, corners: Corners, seconds_left: Callable[[], float], control: Control
    ) -> None:
        self._replies, self._corners, self._seconds_left, self._control = (
            replies,
            corners,
            seconds_left,
            control,
        )
        stage, eye = replies.stage, scipy.sparse.eye_array(len(replies.stage.lower), format="csc")
        rows = np.flatnonzero(~stage.at_nominal)
        at_lower, at_upper = (np.flatnonzero(np.isfinite(bound)) for bound in (stage.lower, stage.upper))
        self._matrix = scipy.sparse.hstack(
            [stage.matrix[rows].T, -eye[:, at_lower], eye[:, at_upper]], format="csr"
        )
        self._cost, count = stage.matrix[[-1]].toarray()[0], self._matrix.shape[1]
        self._least = np.append(np.where(stage.is_equality[rows], -np.inf, 0.0), np.zeros(count - len(rows)))
        moved = replies.constants + replies.exposures @ corners.base
        self._gain = np.concatenate([moved[rows], stage.lower[at_lower], -stage.upper[at_upper]])
        self._constant = float(moved[-1])
        self._slopes = replies.exposures[rows].T.tocsr()[np.unique(corners.moves.indices)]
        self._slopes.resize(self._slopes.shape[0], count)
        self.ends = self._ends()

    def _ends(self) -> Floats | None:
        """None if a slope has no bound."""
        zeros, ends = np.zeros(len(self._least)), []
        program = private_program(self._matrix, zeros, self._least, zeros + np.inf)
        program.set_limits(-self._cost, -self._cost)
        for sign in (-1.0, 1.0):
            for k in range(self._slopes.shape[0]):
                program.set_cost(sign * self._slopes[[k]].toarray()[0])
                if (found := program.solve(self._seconds_left(), self._control)).status != Status.optimal:
                    return None
                ends.append(sign * found.cost)
        return np.reshape(ends, (2, -1))[::-1] if ends else None

    def search(self, gap: float, seconds: float) -> tuple[float, Floats | None]:
        """A proven bound, within `gap` unless the time ran out, and the worst shift found."""
        assert self.ends is not None
        corners, dual, slopes, cost, (low, high) = (
            self._corners,
            self._matrix,
            self._slopes,
            self._cost,
            self.ends,
        )
        pairs, count = corners.moves.tocoo(), len(self._least)
        entries, entry = np.unique(pairs.col, return_inverse=True)
        # Columns: the duals, a binary for each move, and a product for each entry of each move.
        moves, each = len(corners.item), np.arange(pairs.nnz)
        own_move = sparse(each, pairs.row, np.ones(pairs.nnz), (pairs.nnz, moves))
        by_entry, products = (
            sparse(entry, each, np.ones(pairs.nnz), (len(entries), pairs.nnz)),
            scipy.sparse.eye_array(pairs.nnz),
        )
        items = np.unique(corners.item, return_inverse=True)[1]

        def times(factors: Floats, matrix: Any) -> Any:
            return scipy.sparse.diags_array(factors) @ matrix

        def counted(labels: np.ndarray, size: int) -> Any:
            return sparse(labels, np.arange(moves), np.ones(moves), (size, moves))

        blocks: list[tuple[list[Any], Any, Any]] = [
            ([dual, None, None], -cost, -cost),
            ([None, times(-low[entry], own_move), products], 0.0, np.inf),
            ([None, times(-high[entry], own_move), products], -np.inf, 0.0),
            ([slopes, times(low, by_entry @ own_move), -by_entry], low, np.inf),
            ([slopes, times(high, by_entry @ own_move), -by_entry], -np.inf, high),
            ([None, counted(items, int(items.max()) + 1), None], 0.0, 1.0),
            ([None, counted(corners.slot, len(corners.lower)), None], corners.lower, corners.upper),
        ]
        direct = corners.moves @ self._replies.exposures[[-1]].toarray()[0]
        gain = np.concatenate([self._gain, direct, pairs.data])
        is_binary = (np.arange(len(gain)) >= count) & (np.arange(len(gain)) < count + moves)
        program = private_program(
            scipy.sparse.block_array([parts for parts, _, _ in blocks]),
            -gain,
            np.concatenate([self._least, np.zeros(moves), np.full(pairs.nnz, -np.inf)]),
            np.where(is_binary, 1.0, np.inf),
            is_binary,
            mip_abs_gap=gap,
            mip_feasibility_tolerance=1e-8,
        )
        heights = [next(part for part in parts if part is not None).shape[0] for parts, _, _ in blocks]
        program.set_limits(
            *(
                np.concatenate([np.broadcast_to(b[k], h) for b, h in zip(blocks, heights, strict=True)])
                for k in (1, 2)
            )
        )
        found = program.solve(seconds, self._control)
        if found.status in (Status.infeasible, Status.unbounded, Status.numeric):
            return np.inf, None
        shift = None if found.x is None else corners.base + corners.moves.T @ found.x[is_binary].round() + 0.0
        return self._constant - found.bound, shift
