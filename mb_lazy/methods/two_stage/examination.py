"""A two-stage problem taken apart, and one of its plans put to the test. Costs are in the stage's units."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...core.arrays import Floats
from ...core.errors import UnsupportedError
from ...solvers.interface import Control
from ...statements.problem import Problem
from .corners import DataSets
from .master import Copy
from .proving.adversary import Adversary
from .replies import Reply
from .stage import Stage


class Recourse:
    """The second stage of a problem, and what it must survive."""

    def __init__(self, problem: Problem) -> None:
        named, stated = problem.named, problem.stage
        assert named is not None and stated is not None
        self.problem, self.named, self.labels = problem, named, stated.labels
        self.columns = stated.columns
        self.sets = DataSets(
            problem.rows.take(np.flatnonzero(problem.rows.origin == stated.set_row)), len(named.scale)
        )
        self.stage = Stage.of(problem, self.sets.reach)
        self.priced_sets = self.sets.only(stated.is_priced)

    def require_provable(self) -> None:
        assert self.problem.stage is not None
        if obstacle := self.problem.stage.obstacle(self.problem.model, self.problem.rows, self.named.labels):
            raise UnsupportedError(obstacle)

    @property
    def nominal_copies(self) -> list[Copy]:
        """For the rows in `certain=`."""
        copy = Copy(np.zeros(self.stage.entries), is_priced=not len(self.priced_sets.rows), is_nominal=True)
        return [copy] * bool(self.stage.at_nominal.any())

    def by_entry(self, shift: Floats) -> dict[str, float]:
        """A scenario in the data's own values."""
        named = self.named
        entries = np.concatenate(
            [
                np.arange(span.start, span.stop)
                for span in named.span.values()
                if ((span.start <= self.sets.rows.item_entry) & (self.sets.rows.item_entry < span.stop)).any()
            ]
        )
        values = named.nominal + shift * named.scale
        return {
            named.labels[entry]: float(values[entry])
            for entry in entries[np.isfinite(values[entries])].tolist()
        }


class Examination:
    """Data that is certain in the objective still needs a reply, so it gets an adversary that ignores the cost."""

    def __init__(
        self,
        recourse: Recourse,
        stage: Stage,
        point: Floats,
        seconds_left: Callable[[], float],
        control: Control,
    ) -> None:
        """`stage` is that of `recourse`, or a variation of it."""
        self._recourse, fixed = recourse, stage.fixed(point)
        self.adversaries = {True: Adversary(fixed, recourse.priced_sets, seconds_left, control)}
        if len(recourse.priced_sets.rows) < len(recourse.sets.rows):
            self.adversaries[False] = Adversary(fixed.without_cost(), recourse.sets, seconds_left, control)

    @property
    def has_few_corners(self) -> bool:
        return all(adversary.has_few_corners for adversary in self.adversaries.values())

    @property
    def is_listed_at_once(self) -> bool:
        return all(adversary.is_listed_at_once for adversary in self.adversaries.values())

    def reply(self, copy: Copy) -> Reply:
        """Its cost is minus infinity unless that counts."""
        reply = self.adversaries[True].replies.to(copy.shift, copy.is_nominal)
        return reply if copy.is_priced or reply.shortfall else reply._replace(cost=-np.inf)

    def climb(self, known: list[tuple[Copy, Reply]], seed: int, random_starts: int) -> None:
        for is_priced, adversary in self.adversaries.items():
            own = [reply for copy, reply in known if is_priced and copy.is_priced and not copy.is_nominal]
            adversary.climb(own, seed, random_starts)

    def found(self) -> list[tuple[Copy, Reply]]:
        """The scenarios that may count, the worst first."""
        found = [
            (Copy(reply.shift, is_priced), reply)
            for is_priced, adversary in self.adversaries.items()
            for reply in adversary.tops
            if is_priced or reply.shortfall
        ]
        return sorted(found + self._at_nominal, key=lambda pair: pair[1].badness, reverse=True)

    @cached_property
    def _at_nominal(self) -> list[tuple[Copy, Reply]]:
        return [(copy, self.reply(copy)) for copy in self._recourse.nominal_copies]

    def prove(self, enough: float) -> float:
        """A bound on the worst cost; infinite unless every scenario is proven to have a reply."""
        if False in self.adversaries and not np.isfinite(self.adversaries[False].prove(_NOTHING)):
            return np.inf
        return max([self.adversaries[True].prove(enough), *(reply.cost for _, reply in self._at_nominal)])


_NOTHING = 1e-6  # as a cost, where there is none
