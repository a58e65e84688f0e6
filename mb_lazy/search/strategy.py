"""What the loop leaves open. Each file in strategies/ answers it in its own way."""

from abc import ABC, abstractmethod

from ..core.arrays import Floats, Ints
from ..separation.scenarios import Scenarios
from ..separation.separator import Excess
from .job import Job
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

    def begin(self, master: Master) -> None:  # noqa: B027
        """Runs before the first solve, and again if the search starts over with a new master."""

    def cut(self, master: Master, point: Floats, excess: Excess, violated: Ints) -> int:
        """Cut off a point that violates these rows, and count the new cuts. The paper adds one for each."""
        job, violated = self.job, master.by_urgency(violated, excess)
        return master.add_cuts(job.separator.scenarios(point, violated, job.problem.leaning), point)

    def typical_scenarios(self) -> Scenarios:
        """Each row's worst scenario when all variables are in use."""
        return self.job.separator.scenarios(self.job.problem.leaning, self.job.separator.everything)
