"""What the loop leaves open. The paper's methods, and `auto`, each answer it in their own way."""

from abc import ABC, abstractmethod

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...separation.scenarios import RowScenarios
from ...separation.separator import Excess
from ..job import Job
from .answer import BestSoFar
from .lazy_callback import LazyCuts
from .master import Master
from .plan import Plan


class Strategy(ABC):
    """A strategy only affects speed, since the loop verifies whatever comes out."""

    def __init__(self, job: Job) -> None:
        self.job = job

    @abstractmethod
    def plan(self) -> Plan: ...

    def method(self, plan: Plan) -> str:
        """For `Result.method`."""
        return "cuts" if plan.lazy.any() else "compact"

    def begin(self, master: Master, best: BestSoFar) -> None:  # noqa: B027
        """Runs before the first solve, and again if the search starts over with a new master."""

    def lazy_cuts(self, master: Master) -> LazyCuts:
        return LazyCuts(self.job, np.flatnonzero(master.lazy))

    def patience(self, master: Master, best: BestSoFar) -> float:
        """The seconds that the next solve may take before `reformulate` is called."""
        return np.inf

    def reformulate(self, master: Master) -> None:  # noqa: B027
        """Change the model, after the patience has run out or a callback has raised `TooManyCuts`."""

    def cut(self, master: Master, point: Floats, excess: Excess, violated: Ints) -> int:
        """Cut off a point that violates these rows, and count the new cuts. The paper adds one for each."""
        job, violated = self.job, master.by_urgency(violated, excess)
        return master.add_cuts(job.separator.scenarios(point, violated, job.problem.leaning), point)

    def under_rules(self) -> Bools:
        """The rows that hold slopes of affine rules. Their exposures have either sign, and cuts converge badly."""
        problem, model = self.job.problem, self.job.problem.model
        if not model.added_columns:
            return np.zeros(len(problem.rows), dtype=bool)
        return (
            problem.uncertain_terms_on(np.arange(model.width) >= model.own_width) > 0
        ) & ~problem.rows.has_oracle

    def typical_scenarios(self) -> RowScenarios:
        """Each row's worst scenario when all variables are in use."""
        return self.job.separator.scenarios(self.job.problem.leaning, self.job.separator.everything)
