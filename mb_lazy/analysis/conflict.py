"""Which rows make a model robust-infeasible."""

import math
import reprlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.arrays import Bools
from ..core.errors import InputError, SolverError
from ..core.options import Options
from ..core.results import Status
from ..formats.tables import Table
from ..methods.cutting_planes.answer import Answer
from ..methods.cutting_planes.loop import Search
from ..methods.cutting_planes.pool import Pool
from ..methods.interrupts import catching_interrupts
from ..methods.optimize import find_any_solution, solve
from ..methods.progress import Progress
from ..methods.runner import Runner
from ..separation.scenarios import RowScenarios
from ..solvers.interface import Control
from ..statements.problem import Problem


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


def find_conflict(runner: Runner, options: Options, control: Control, solver: str | None) -> Conflict:
    """Drop ever smaller blocks of the user's rows for as long as the rest stays robust-infeasible.

    A solver's own IIS would be minimal in cuts, which need not be minimal in rows.
    """
    runner.warn_if_callback_is_missing(control.user_callback)
    statements, clock, pool = runner.statements, Progress(), runner.pool()
    problem = statements.problem_with(
        statements.protections, settle=False
    )  # since an equality may be dropped
    limit = math.inf if options.time_limit is None else options.time_limit

    def verdict_on(kept: Bools) -> bool | None:
        """Whether those rows conflict; None if that could not be settled."""
        nonlocal pool
        part = _restricted(problem, kept)
        names, remaining = runner.row_names(part), replace(options, time_limit=max(limit - clock.elapsed, 0))
        reused = pool.valid_for(part.rows, names)
        if runner.needs_own_model(control, solver):
            search, answer = _in_own_model(runner, part, remaining, control, reused)
        else:
            with runner.job_aside(part, remaining, control, solver, reused) as job:
                search, answer = find_any_solution(job)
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
    if problem.named is not None:
        kept = np.append(kept, True)[problem.named.serves]
    return replace(problem.only(kept), model=problem.model.without_limits(~kept))


def _in_own_model(
    runner: Runner, part: Problem, options: Options, control: Control, reused: RowScenarios
) -> tuple[Search, Answer]:
    from ..solvers.gurobi.helpers import loosened

    part = part.without_objective()
    runner.host.restore()
    with loosened(runner.model, part.model), runner.job_aside(part, options, control, None, reused) as job:
        solved = solve(job)
    assert solved.search is not None
    return solved.search, solved.answer
