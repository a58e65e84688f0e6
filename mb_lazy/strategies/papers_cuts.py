"""method="cuts", the paper's section 3: solve, add cut (7) for each violated row, and solve again."""

from dataclasses import replace

import numpy as np

from ..search.plan import Plan, make_plan
from ..search.strategy import Strategy


class PapersCuts(Strategy):
    def plan(self) -> Plan:
        plan = make_plan(self.job.problem)
        start = self.typical_scenarios().take(np.flatnonzero(plan.unrepresented(self.job.problem)))
        return replace(plan, start=start)

    def method(self, plan: Plan) -> str:
        return "cuts"
