"""The paper's two methods."""

from dataclasses import replace

import numpy as np

from ..core.errors import UnsupportedError
from ..uncertainty.listed import Lines
from .cutting_planes.plan import Plan, make_plan
from .cutting_planes.strategy import Strategy
from .formulations.written_scenarios import all_lines


class PapersCuts(Strategy):
    """method="cuts", section 3: solve, add cut (7) for each violated row, and solve again."""

    def plan(self) -> Plan:
        plan = make_plan(self.job.problem)
        start = self.typical_scenarios().take(np.flatnonzero(plan.unrepresented(self.job.problem)))
        return replace(plan, start=start)

    def method(self, plan: Plan) -> str:
        return "cuts"


class PapersRLP(Strategy):
    """method="compact", section 2: every row in the form of formulations/rlp.py, solved once."""

    def plan(self) -> Plan:
        problem = self.job.problem
        if not all(isinstance(oracle, Lines) for oracle in problem.rows.oracles.values()):
            raise UnsupportedError(
                "An oracle has no compact form, which method='compact' and an LP with tolerances between "
                "objectives need. Use method='auto' or 'cuts', and no ObjNRelTol or ObjNAbsTol."
            )
        return make_plan(problem, compact=~problem.rows.has_oracle, written=all_lines(problem.rows))
