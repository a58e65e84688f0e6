"""The ways to solve, each in a file of its own, and the choice among them."""

from ..core.linear import MULTIPLE_OBJECTIVES, OBJECTIVE_TOLERANCES
from ..search.job import Job
from ..search.strategy import Strategy
from .papers_cuts import PapersCuts
from .papers_rlp import PapersRLP
from .tuned_lp import TunedLP
from .tuned_mip import TunedMIP


def choose_strategy(job: Job) -> Strategy:
    model, method = job.problem.model, job.options.method
    # Gurobi lets a later objective spend a tolerance on an earlier one's optimum, which cuts added
    # afterwards would move.
    needs_exact = {MULTIPLE_OBJECTIVES, OBJECTIVE_TOLERANCES} <= set(model.extras) and not model.is_discrete
    if method == "compact" or needs_exact:
        return PapersRLP(job)
    if method == "cuts":
        return PapersCuts(job)
    return TunedMIP(job) if model.is_discrete else TunedLP(job)
