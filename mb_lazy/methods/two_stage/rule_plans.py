"""Plans to fall back on while the search goes on: the best under a rule, with the integers of a master's plan.

A rule is a reply to every scenario, so whatever comes out is proven.
"""

from ...core.arrays import Floats
from ...core.options import Options
from ...core.results import Status
from ...solvers.interface import Control
from ...statements.problem import Problem
from ..bounds import Bounds
from ..optimize import solve_privately
from .examination import Examination, Recourse
from .master import with_blocks, with_integers_near
from .proving.rule_bound import rule_block
from .stage import Stage

_LARGEST = 1_500_000  # coefficients
_SHARE = 0.3  # of the time left, for each


class RulePlans:
    def __init__(self, recourse: Recourse, bounds: Bounds, control: Control) -> None:
        self._recourse, self._bounds, self._control = recourse, bounds, control
        self._tried: set[tuple[bytes, int]] = set()

    def seek(
        self, first: Problem, stage: Stage, point: Floats, examination: Examination, widths: int
    ) -> None:
        """Under the first `widths` of the ever wider rules that the plan's replies suggest."""
        recourse, bounds, adversaries = self._recourse, self._bounds, examination.adversaries
        first = with_integers_near(first, point, is_fixed=True)
        for width in range(widths):
            if (key := (first.model.lower.tobytes(), width)) in self._tried:
                continue
            if bounds.are_close or width >= max(len(adversary.sights) for adversary in adversaries.values()):
                return
            self._tried.add(key)
            blocks = [copy.block(stage) for copy in recourse.nominal_copies]
            for is_priced, adversary in adversaries.items():
                sight = adversary.sights[min(width, len(adversary.sights) - 1)]
                if adversary.size_under(sight) > _LARGEST:
                    return
                sets = recourse.priced_sets if is_priced else recourse.sets
                blocks.append(rule_block(stage, sets.corners(*stage.harm), sight, is_priced))
            problem, options = (
                with_blocks(first, stage, blocks, recourse.labels),
                Options(time_limit=bounds.seconds_left() * _SHARE),
            )
            answer = solve_privately(problem, options, self._control, is_degenerate=True)
            if answer.verdict is not None:
                bounds.note_plan(answer.verdict, problem.model.sense * answer.verdict.objective)
            elif answer.status != Status.infeasible:  # a wider one would take longer still
                return
