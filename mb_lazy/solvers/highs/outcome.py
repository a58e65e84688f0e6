"""What a run of HiGHS found."""

import highspy
import numpy as np
from highspy import HighsModelStatus as Ended

from ...core.linear import LinearModel
from ...core.results import Status
from ..interface import Outcome, finite
from .build import option, options_set

STATUSES = {
    Ended.kOptimal: Status.optimal,
    Ended.kInfeasible: Status.infeasible,
    Ended.kUnboundedOrInfeasible: Status.unbounded,
    Ended.kUnbounded: Status.unbounded,
    Ended.kObjectiveBound: Status.cutoff,
    Ended.kObjectiveTarget: Status.objective_limit,
    Ended.kTimeLimit: Status.time_limit,
    Ended.kIterationLimit: Status.iteration_limit,
    Ended.kSolutionLimit: Status.solution_limit,
    Ended.kInterrupt: Status.interrupted,
    Ended.kHighsInterrupt: Status.interrupted,  # type: ignore[attr-defined]
    Ended.kMemoryLimit: Status.memory_limit,
}
_FEASIBLE = 2


def read_outcome(highs: highspy.Highs, linear: LinearModel, tolerance: float, has_failed: bool) -> Outcome:
    """`x` has all the solver's columns."""
    ended, info, discrete = highs.getModelStatus(), highs.getInfo(), linear.is_discrete
    if ended == Ended.kModelEmpty:
        lp = highs.getLp()
        if max(lp.row_lower_, default=0) > tolerance or min(lp.row_upper_, default=0) < -tolerance:
            return Outcome(Status.infeasible)
        return Outcome(Status.optimal, np.empty(0), linear.offset, linear.offset)
    status = STATUSES.get(ended)
    if status is None or (has_failed and status != Status.memory_limit):
        ending = f"HiGHS ended with status {highs.modelStatusToString(ended)!r}"
        is_refusal = ended in (Ended.kNotset, Ended.kModelError, Ended.kLoadError)
        return Outcome.failure(f"{ending}: {_objection(highs) if is_refusal else 'rescale the model'}")
    if status == Status.solution_limit and info.mip_node_count >= option(highs, "mip_max_nodes"):
        status = Status.node_limit
    # Without branching, as for semi-continuous columns that may be 0 anyway, the count is -1 and the bound 0.
    has_branched = discrete and info.valid and info.mip_node_count >= 0
    bound = finite(info.mip_dual_bound) if has_branched else None
    has_incumbent = discrete and status != Status.unbounded and info.primal_solution_status == _FEASIBLE
    if status != Status.optimal and not has_incumbent:
        return Outcome(status, bound=bound)
    objective = info.objective_function_value
    if status == Status.optimal and not has_branched:
        bound = objective
    return Outcome(status, np.array(highs.getSolution().col_value, dtype=float), objective, bound)


def _objection(highs: highspy.Highs) -> str:
    """HiGHS says only in its log why it will not start, so it is asked again."""
    messages: list[str] = []

    def listen(event: highspy.highs.HighsCallbackEvent) -> None:
        messages.append(event.message)

    highs.cbLogging.subscribe(listen)
    with options_set(highs, log_to_console=False, output_flag=True):
        highs.run()
    highs.cbLogging.unsubscribe(listen)
    errors = [" ".join(message.split()[1:]) for message in messages if message.startswith("ERROR")]
    return errors[0] if errors else "it gave no reason"
