"""What to do when the relaxation is unbounded, which says nothing yet about the robust problem."""

import numpy as np

from ...core.arrays import Bools
from ...solvers.interface import SizeLimitError
from ..job import Job
from .master import Master
from .rays import cut_off_rays


class Bounding:
    def __init__(self, job: Job, master: Master) -> None:
        self._job, self._problem, self._separator, self._master = job, job.problem, job.separator, master
        self._rays_cut = self._has_robust_ray = False
        self.cuts = 0

    def cut_off_rays(self) -> bool:
        self._rays_cut = True
        cuts, self._has_robust_ray = cut_off_rays(self._job)
        self.cuts += (added := self._master.offer(cuts))
        return added > 0

    def step(self) -> bool:
        """Take the next step that could make the relaxation bounded; False if none is left."""
        master, problem = self._master, self._problem
        if not master.lazy.any():
            return False
        if not self._rays_cut and (master.add_cuts(master.plan.held_back) or self.cut_off_rays()):
            return True
        # Rays pass within tolerances and ignore nonlinear parts, so the exact form has the last word.
        open_rows = np.flatnonzero(master.lazy & self._may_bound() & ~problem.rows.has_oracle)
        if not len(open_rows):
            return (
                master.add_cuts(self._separator.scenarios(problem.leaning, np.flatnonzero(master.lazy))) > 0
            )
        if master.make_compact(open_rows):
            return True
        if self._has_robust_ray and self._rays_tell_all:
            return False
        if self._job.workspace.try_harder():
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
