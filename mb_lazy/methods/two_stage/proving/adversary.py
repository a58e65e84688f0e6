"""The worst that can happen to one plan: scenarios that show it from below, and a proof from above."""

import heapq
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import count

import numpy as np
import scipy.sparse

from ....core.arrays import Floats
from ....core.results import Status
from ....solvers import private_program
from ....solvers.interface import Control
from ..corners import Corners, DataSets
from ..replies import ACCEPTED_SHORTFALL, OutOfTime, Replies, Reply, leaning_of
from ..stage import Matrix, Stage
from .dual_search import Duals
from .parts import Parts
from .rule_bound import rule_block, sights

_FEW_CORNERS = 6000  # which are listed faster than anything else is set up
_MOST_IN_PARTS = 100_000  # solves
_REUSED_REPLIES = 8
_ENOUGH_FAILURES = 40
_SHORTFALL_PRICE = (
    100.0  # times the largest price seen. It steers the rule, and a rule that falls short proves nothing.
)
_NUMBERS_PER_CORNER = 4  # a rule's LP with this many coefficients takes about as long as one reply


class Adversary:
    """All costs are in the stage's units."""

    def __init__(
        self, stage: Stage, sets: DataSets, seconds_left: Callable[[], float], control: Control
    ) -> None:
        self.replies, self._sets, self._leaning = Replies(stage, seconds_left), sets, leaning_of(stage)
        self._seconds_left, self._control = seconds_left, control
        self.tops: list[Reply] = []  # the worst first
        self._bound = np.inf

    @cached_property
    def corners(self) -> Corners:
        return self._sets.corners(*self.replies.stage.harm)

    @cached_property
    def sights(self) -> list[Matrix]:
        return sights(self.replies, self.corners, self.tops)

    @cached_property
    def _duals(self) -> Duals:
        return Duals(self.replies, self.corners, self._seconds_left, self._control)

    @property
    def has_bounded_duals(self) -> bool:
        return self._duals.ends is not None

    @property
    def has_few_corners(self) -> bool:
        return self.is_listed_at_once or (self._parts is not None and self._parts.solves <= _FEW_CORNERS)

    @property
    def is_listed_at_once(self) -> bool:
        """Corners that are few only part by part take longer, since every part moves in each solve."""
        return self.corners.count <= _FEW_CORNERS

    @cached_property
    def _parts(self) -> Parts | None:
        """If there are several."""
        parts = Parts(self.replies, self.corners) if self.replies.stage.is_convex else None
        return parts if parts is not None and len(parts) > 1 else None

    def climb(self, known: list[Reply], seed: int, random_starts: int) -> None:
        """From the known scenarios, and from random ones. It proves nothing."""
        self._note(known)
        gradients = [self.replies.gradient(reply) for reply in self.tops[:3]] + [self._leaning]
        self._note(
            self.replies.climb(self._sets, self._starts(gradients, seed, random_starts), self._leaning)
        )

    def _starts(self, gradients: list[Floats], seed: int, random_starts: int) -> Iterator[Floats]:
        """Every other random one lies near a known gradient."""
        yield from gradients
        random, is_two_sided = (
            np.random.default_rng([seed, random_starts]),
            np.logical_and(*self.replies.stage.harm),
        )
        if is_two_sided.any():
            yield np.where(is_two_sided, -self._leaning, self._leaning)
        for k in range(random_starts):
            self._require_time()
            noise, flips = (
                random.lognormal(0, 1, len(is_two_sided)),
                random.random(len(is_two_sided)) < random.random(),
            )
            anywhere = np.sign(self._leaning) * np.where(is_two_sided & flips, -1, 1)
            yield noise * (anywhere if k % 2 else gradients[k // 2 % len(gradients)])

    def _note(self, replies: list[Reply]) -> None:
        distinct = {reply.shift.tobytes(): reply for reply in self.tops + replies}
        self.tops = sorted(distinct.values(), key=lambda reply: reply.badness, reverse=True)

    def _require_time(self) -> None:
        if self._control.interrupted or self._seconds_left() <= 0:
            raise OutOfTime

    def prove(self, enough: float) -> float:
        """A cost that no scenario exceeds, which is infinite if none could be shown.

        It goes on until that is down to `enough`, a dearer scenario is found, or the time is up.
        """
        self._bound = np.inf
        try:
            if not self.tops:
                self.climb([], 0, 0)
            if self.has_few_corners or not self.replies.stage.is_convex:
                self._list_all()
            elif self.tops[0].cost <= enough:
                self._prove_without_listing(enough)
        except OutOfTime:
            pass
        return max([self._bound, *(top.cost for top in self.tops)])

    def _list_all(self) -> None:
        self._note_the_worse(
            self._replies_to(self.corners) if self._parts is None else self._parts.replies(self._require_time)
        )
        self._bound = self.tops[0].cost

    def _note_the_worse(self, replies: Iterator[Reply]) -> None:
        """Ends early if many have no reply."""
        failures = 0
        for reply in replies:
            if reply.shortfall or reply.cost > self.tops[0].cost:
                self._note([reply])
                failures += bool(reply.shortfall)
            if failures == _ENOUGH_FAILURES:
                return

    def _replies_to(self, corners: Corners) -> Iterator[Reply]:
        """Less those that an earlier reply shows to be no worse than the worst so far."""
        earlier: list[Floats] = []
        for shift in corners:
            self._require_time()
            if any(self.replies.cost_of(y, shift) <= self.tops[0].cost < np.inf for y in earlier):
                continue
            yield (reply := self.replies.to(shift))
            if self.replies.stage.is_integer.any() and reply.y is not None and not reply.shortfall:
                earlier = [reply.y, *earlier[: _REUSED_REPLIES - 1]]  # testing is far cheaper than a MIP

    def _prove_without_listing(self, enough: float) -> None:
        def is_settled() -> bool:
            return self._bound <= enough or self.tops[0].cost > enough

        corners, sight, made = self.corners, self.sights[0], None
        for k, wider in enumerate(self.sights):
            if k and _NUMBERS_PER_CORNER * corners.count < self.size_under(wider):
                break
            sight, (bound, made) = wider, self._under_rule(corners, wider)
            self._bound = min(self._bound, bound)
            if not k and not is_settled() and self._search_duals(enough):
                return
            if is_settled():
                return
        if self._parts is not None and self._parts.solves <= _MOST_IN_PARTS:
            self._list_all()  # since splitting would multiply the cases of all parts
            return
        order = count()
        waiting, closed = [(-self._bound, next(order), corners, made)], -np.inf
        while waiting and not is_settled():
            _, _, corners, made = heapq.heappop(waiting)
            if not len(corners.item) or _NUMBERS_PER_CORNER * corners.count <= max(
                self.size_under(sight), _FEW_CORNERS
            ):
                self._note_the_worse(self._replies_to(corners))
            else:
                for part in corners.split(self._least_decided(corners, made)):
                    bound, made = self._under_rule(part, sight)
                    if bound <= enough:
                        closed = max(closed, bound)
                    else:
                        heapq.heappush(waiting, (-min(bound, self._bound), next(order), part, made))
            self._bound = max(closed, self.tops[0].cost, -waiting[0][0] if waiting else -np.inf)

    def _search_duals(self, enough: float) -> bool:
        """False if the duals have no bounds, or the search has left the matter open."""
        if not self.has_bounded_duals:
            return False
        bound, shift = self._duals.search((enough - self.tops[0].cost) / 2, self._seconds_left() / 2)
        self._bound = min(self._bound, bound)
        self._note([] if shift is None else [self.replies.to(shift)])
        return self._bound <= enough or self.tops[0].cost > enough

    def size_under(self, sight: Matrix) -> float:
        """About the number of coefficients in the LP of a rule."""
        by_variable = np.bincount(self.replies.stage.matrix.indices, minlength=sight.shape[0]) + 3
        return float(
            by_variable @ (sight @ np.bincount(self.corners.moves.indices, minlength=sight.shape[1]))
        )

    def _under_rule(self, corners: Corners, sight: Matrix) -> tuple[float, Floats | None]:
        """The rule's worst cost, and to what degree its worst case makes each move."""
        self._require_time()
        stage, block = self.replies.stage, rule_block(self.replies.stage, corners, sight)
        constants, is_main = block.matrix[:, [0]].toarray()[:, 0], block.move < 0
        may_fall_short = is_main & (block.side < stage.height) & np.isinf(block.lower)
        price = _SHORTFALL_PRICE * max(1.0, *(np.abs(top.prices).max(initial=0.0) for top in self.tops))
        program = private_program(
            scipy.sparse.hstack(
                [scipy.sparse.csr_array(-1.0 * may_fall_short[:, None]), block.matrix[:, 1:]]
            ),
            np.append([price, 1.0], np.zeros(len(block.column_lower))),
            np.append([0.0, -np.inf], block.column_lower),
            np.append([np.inf, np.inf], block.column_upper),
            solver="ipm",
        )
        program.set_limits(block.lower - constants, -constants)
        found = program.solve(self._seconds_left(), self._control)
        if found.status == Status.unbounded and self.tops[0].cost == -np.inf:
            return -np.inf, None
        if found.x is None or found.prices is None:
            self._require_time()
            return np.inf, None
        is_short = found.x[0] > ACCEPTED_SHORTFALL
        # The duals of a row's links, over its own, are a mixture of its worst corners.
        weight = np.zeros(int(block.side.max()) + 1)
        weight[block.side[is_main]] = -found.prices[is_main]
        side = int(weight[: stage.height].argmax()) if is_short else stage.height
        links = np.flatnonzero((block.side == side) & ~is_main)
        made = np.bincount(block.move[links], -found.prices[links], len(corners.item)) / (weight[side] or 1.0)
        mixed = self.replies.to(corners.base + corners.moves.T @ made)
        self._note(self.replies.climb(self._sets, [self.replies.gradient(mixed), mixed.shift], self._leaning))
        return np.inf if is_short else float(found.x[1]), made

    def _least_decided(self, corners: Corners, made: Floats | None) -> int:
        """The item to split on."""
        size = abs(corners.moves) @ np.abs(self._leaning)
        doubt = np.zeros(len(size)) if made is None else np.clip(made * (1 - made), 0, None)
        return int(np.bincount(corners.item, (doubt + 1e-3) * size + 1e-12).argmax())
