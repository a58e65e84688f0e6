"""Which rows make a model robust-infeasible."""

import math
import reprlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.arrays import Bools
from ..core.errors import InputError, SolverError
from ..core.results import Status
from ..formats.tables import Table
from ..search.answer import Answer
from ..search.job import Job
from ..search.loop import Search
from ..search.options import Options
from ..search.problem import Problem
from ..search.progress import Progress
from ..separation.scenarios import Scenarios
from ..solvers.interface import Control, UserCallback
from ..solvers.which import solver_of
from ..solving.cut_pool import Pool
from ..solving.interrupts import catching_interrupts
from ..solving.solve import find_any_solution, solve
from ..solving.state import State
from ..solving.user_callback import job_with_callback, warn_if_callback_is_missing


@dataclass(frozen=True)
class Conflict(Table):
    """Rows that cannot all hold, given the bounds, integrality and nonlinear constraints.

    If `is_minimal`, the rest can hold once any one of them is dropped.
    """

    rows: tuple[str, ...]
    protected: tuple[str, ...]
    is_minimal: bool

    def _table(self) -> tuple[list[str], list[list[Any]]]:
        protected = set(self.protected)
        return ["row", "protected"], [[name, name in protected] for name in self.rows]

    def _caption(self) -> str:
        return str(self).partition("\n")[0]

    def __repr__(self) -> str:
        return f"Conflict(rows={reprlib.repr(self.rows)}, is_minimal={self.is_minimal})"

    def __str__(self) -> str:
        if not self.rows:
            return (
                "No row is to blame: the bounds, integrality or nonlinear constraints conflict by themselves."
            )
        lines = [f"  {name}{' (protected)' * is_protected}" for name, is_protected in self._table()[1]]
        note = "" if self.is_minimal else " (the search was cut short, so some may be innocent)"
        return "\n".join([f"These rows cannot all hold within the variables' bounds{note}:", *lines])


def find_conflict(
    state: State, options: Options, solver: str | None, callback: UserCallback | None
) -> Conflict:
    """Drop ever smaller blocks of the user's rows for as long as the rest stays robust-infeasible.

    A solver's own IIS would be minimal in cuts, which need not be minimal in rows.
    """
    warn_if_callback_is_missing(state.host, callback)
    control, clock, pool = Control(callback), Progress(), state.pool()
    problem = state.problem_with(state.protections, settle=False)  # since an equality may be dropped
    limit = math.inf if options.time_limit is None else options.time_limit

    def verdict_on(kept: Bools) -> bool | None:
        """Whether those rows conflict; None if that could not be settled."""
        nonlocal pool
        part = _restricted(problem, kept)
        names, remaining = state.row_names(part), replace(options, time_limit=max(limit - clock.elapsed, 0))
        reused = pool.valid_for(part.rows, names)
        if callback is None or solver == "highs" or solver_of(state.model) == "highs":
            scratch = state.scratch(part.model, solver)
            with scratch() as workspace:
                search, answer = find_any_solution(Job(part, workspace, scratch, remaining, control, reused))
        else:
            search, answer = _in_own_model(state, part, remaining, control, reused)
        if answer.status == Status.infeasible:
            pool = Pool.of(search.useful_cuts(answer), part.rows, names)
            return True
        return False if answer.verdict is not None else None

    positions, is_minimal = np.arange(problem.model.height), True
    # Of what named data has added, only the bounds are the user's own.
    kept = positions == (positions if problem.named is None else problem.named.serves)
    with catching_interrupts(control):
        if (conflicting := verdict_on(kept)) is None:
            if control.interrupted:
                raise KeyboardInterrupt
            raise SolverError(
                "Could not tell in time whether the model is robust-infeasible. Allow more time."
            )
        if not conflicting:
            raise InputError(
                "The model has a robust solution, so there is no conflict. Call optimize() to get it."
            )
        blocks = [np.flatnonzero(kept)] * bool(kept.any())
        while blocks and clock.elapsed < limit and not control.interrupted:
            kept[block := blocks.pop()] = False
            if not (conflicting := verdict_on(kept)):
                kept[block] = True
                blocks += np.array_split(block, 2) if len(block) > 1 else []
                is_minimal &= len(block) > 1 or conflicting is not None
    labels = problem.model.row_labels
    rows, protected = (
        tuple(labels[row] for row in np.flatnonzero(flags))
        for flags in (
            kept,
            kept & np.append(problem.uncertain_own_rows, np.ones(problem.model.added_rows, dtype=bool)),
        )
    )
    return Conflict(rows, protected, is_minimal and not blocks)


def _restricted(problem: Problem, kept: Bools) -> Problem:
    model = problem.model
    if problem.named is not None:
        kept = np.append(kept, True)[problem.named.serves]
    lower, upper = np.where(kept, model.row_lower, -np.inf), np.where(kept, model.row_upper, np.inf)
    return replace(problem.only(kept), model=replace(model, row_lower=lower, row_upper=upper))


def _in_own_model(
    state: State, part: Problem, options: Options, control: Control, reused: Scenarios
) -> tuple[Search, Answer]:
    from ..solvers.gurobi.loosening import loosened

    assert control.user_callback is not None
    part = replace(part, model=replace(part.model, cost=np.zeros(part.model.width)))
    state.host.restore()
    with (
        loosened(state.model, part.model),
        job_with_callback(state.host, part, options, control.user_callback, reused) as job,
    ):
        solved = solve(replace(job, control=control))
    return solved.search, solved.answer
