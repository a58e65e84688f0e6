"""method="compact", the paper's section 2: every row in the form of formulations/rlp.py, solved once."""

import numpy as np

from ..core.errors import UnsupportedError
from ..search.plan import Plan, make_plan
from ..search.strategy import Strategy


class PapersRLP(Strategy):
    def plan(self) -> Plan:
        problem = self.job.problem
        if problem.rows.oracles:
            raise UnsupportedError(
                "An oracle has no compact form, which method='compact' and an LP with tolerances between "
                "objectives need. Use method='auto' or 'cuts', and no ObjNRelTol or ObjNAbsTol."
            )
        return make_plan(problem, compact=np.ones(len(problem.rows), dtype=bool))
