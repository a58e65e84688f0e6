"""What to do when the relaxation is unbounded, which says nothing yet about the robust problem."""

import numpy as np

from ..core.arrays import Bools
from ..separation.scenarios import Scenarios
from ..separation.separator import Separator
from ..solvers.interface import Control, SizeLimitError, Workspace
from .master import Master
from .problem import Problem
from .rays import cut_off_rays


class Bounding:
    def __init__(
        self,
        problem: Problem,
        separator: Separator,
        master: Master,
        workspace: Workspace,
        held_back: Scenarios,
    ) -> None:
        self._problem, self._separator, self._master = problem, separator, master
        self._workspace, self._held_back = workspace, held_back
        self._rays_cut = self._has_robust_ray = False
        self.cuts = 0

    def cut_off_rays(self, seconds: float, control: Control) -> bool:
        self._rays_cut = True
        cuts, self._has_robust_ray = cut_off_rays(self._problem, self._separator, seconds, control)
        self.cuts += (added := self._master.offer(cuts))
        return added > 0

    def step(self, seconds: float, control: Control) -> bool:
        """Take the next step that could make the relaxation bounded; False if none is left."""
        master, problem = self._master, self._problem
        if not master.lazy.any():
            return False
        if not self._rays_cut and (master.add_cuts(self._held_back) or self.cut_off_rays(seconds, control)):
            return True
        # Rays pass within tolerances and ignore nonlinear parts, so the exact form has the last word.
        open_rows = np.flatnonzero(master.lazy & self._may_bound() & ~problem.rows.has_oracle)
        if not len(open_rows):
            return (
                master.add_cuts(self._separator.scenarios(problem.leaning, np.flatnonzero(master.lazy))) > 0
            )
        if master.free_rows == np.inf:
            master.make_compact(open_rows)
            return True
        if self._has_robust_ray and self._rays_tell_all:
            return False
        if self._workspace.try_harder():
            return True
        raise SizeLimitError("telling unbounded from infeasible needs the compact form")

    @property
    def is_conclusive(self) -> bool:
        """Whether, with no step left, the robust problem is unbounded or infeasible too."""
        return self._rays_tell_all or not self._master.lazy.any()

    @property
    def _rays_tell_all(self) -> bool:
        """In a linear model any ray works from every solution. With logical parts it may need a certain one."""
        model = self._problem.model
        return not model.extras and not (model.of_kind("SN") & np.isinf(model.upper)).any()

    def _may_bound(self) -> Bools:
        problem, (lower, upper) = self._problem, self._problem.model.domain
        if not self._rays_tell_all:
            return np.ones(len(problem.rows), dtype=bool)
        return problem.uncertain_terms_on(np.isinf(upper - lower)) > 0
