"""The choice, row by row, among writing scenarios out, the compact form, and lazy cuts."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Bools, Ints
from ..core.errors import UnsupportedError
from ..core.linear import MULTIPLE_OBJECTIVES, OBJECTIVE_TOLERANCES
from ..formulations.structure import written_row_is_implied
from ..formulations.written import few_worst, is_only_worst
from ..separation.scenarios import NO_SCENARIOS, Scenarios
from ..separation.separator import Separator
from ..solvers.interface import HasLazyCallback, Workspace
from ..uncertainty.rows import OBJECTIVE
from .guess import likely_binding
from .problem import Problem

_MOST_WRITTEN_IN_MIP = 2
_TALL = 2  # lazy rows per column, from which most of them never matter


@dataclass(frozen=True, eq=False)
class Plan:
    left_out: Bools  # of the model's rows
    lazy: Bools
    written: Scenarios
    compact: Ints
    in_place: Bools  # compact rows whose duals go into the written row
    start: Scenarios  # first cuts
    held_back: Scenarios  # first cuts that are added only if the relaxation is unbounded
    tuned: bool  # whether to go beyond the paper's plain methods
    name: str  # for Result.method

    @property
    def generates_rows(self) -> bool:
        return len(self.held_back.rows) > 0


def uses_callback(problem: Problem, workspace: Workspace) -> bool:
    return problem.model.is_discrete and isinstance(workspace, HasLazyCallback)


def make_plan(
    problem: Problem, separator: Separator, workspace: Workspace, method: str, room: int | None
) -> Plan:
    """`room` is the number of rows that a size-limited licence leaves for helpers."""
    model, rows = problem.model, problem.rows
    tuned, nothing = method == "auto", NO_SCENARIOS
    # Gurobi lets a later objective spend a tolerance on an earlier one's optimum, which cuts added
    # afterwards would move.
    needs_exact = {MULTIPLE_OBJECTIVES, OBJECTIVE_TOLERANCES} <= set(model.extras) and not model.is_discrete
    if rows.oracles and (method == "compact" or needs_exact):
        raise UnsupportedError(
            "An oracle has no compact form, which method='compact' and an LP with tolerances between "
            "objectives need. Use method='auto' or 'cuts', and no ObjNRelTol or ObjNAbsTol."
        )
    compact = np.full(len(rows), method == "compact" or needs_exact)
    typical = nothing if compact.all() else separator.scenarios(problem.leaning, separator.everything)
    written, is_written = nothing, np.zeros(len(rows), dtype=bool)
    if tuned and not compact.all():
        written = _written_out(problem, typical)
        if room is not None and len(written.rows) > (room if model.is_discrete else 0):
            written = nothing
        is_written[written.rows] = True
    lazy = ~compact & ~is_written

    in_place = compact & (rows.source != OBJECTIVE) & (rows.unit == 1)
    in_place[in_place] = np.isinf(model.row_lower - model.row_upper)[rows.source[in_place]]
    replaced = (
        np.ones(len(rows), dtype=bool) if tuned and workspace.owns_model else ~written_row_is_implied(rows)
    )
    # Solvers misjudge tiny rows, so those give way to scaled copies too.
    left_out = problem.model_rows((replaced | (rows.unit < 1)) & ~in_place)

    unrepresented = lazy & np.append(left_out, True)[rows.source]
    if tuned and model.is_discrete and room is None:
        unrepresented = lazy  # presolve and the solver's own cuts see ordinary rows, but not lazy ones
    start, held_back = typical.take(np.flatnonzero(unrepresented)), nothing
    if tuned and workspace.owns_model and not model.is_discrete and lazy.sum() > _TALL * model.width:
        start, held_back = likely_binding(problem, separator, start), start
    if room is not None and len(start.rows) + len(written.rows) > room:
        start = nothing
    name = "cuts" if lazy.any() or (method == "cuts" and not needs_exact) else "compact"
    return Plan(left_out, lazy, written, np.flatnonzero(compact), in_place, start, held_back, tuned, name)


def _written_out(problem: Problem, typical: Scenarios) -> Scenarios:
    single = is_only_worst(problem.rows, typical, *problem.signs)
    parts = [typical.take(np.flatnonzero(single))]
    if problem.model.is_discrete:
        parts.append(few_worst(problem.rows, np.flatnonzero(~single), *problem.signs, _MOST_WRITTEN_IN_MIP))
    return Scenarios.stack(parts)
