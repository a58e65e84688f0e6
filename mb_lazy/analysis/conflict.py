"""Which rows make a model robust-infeasible."""

import math
import reprlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.arrays import Bools, owners
from ..core.errors import InputError, SolverError
from ..core.options import Options
from ..core.results import Status
from ..formats.tables import Table
from ..methods.bounds import Bounds
from ..methods.cutting_planes.answer import Answer
from ..methods.cutting_planes.loop import Search
from ..methods.cutting_planes.pool import Pool
from ..methods.interrupts import catching_interrupts
from ..methods.optimize import find_any_solution, solve
from ..methods.progress import Progress
from ..methods.runner import Runner
from ..methods.two_stage.examination import Recourse
from ..methods.two_stage.loop import ScenarioSearch
from ..separation.scenarios import NO_SCENARIOS, RowScenarios
from ..solvers.interface import Control
from ..statements.extension.second_stage import SecondStage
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

    def any_solution(part: Problem, options: Options, reused: RowScenarios) -> tuple[Search, Answer]:
        if runner.needs_own_model(control, solver):
            return _in_own_model(runner, part, options, control, reused)
        with runner.job_aside(part, options, control, solver, reused) as job:
            return find_any_solution(job)

    def solve_master(master: Problem, options: Options, *_: object) -> Answer:
        return any_solution(master, options, NO_SCENARIOS)[1]

    def verdict_on(kept: Bools) -> bool | None:
        """Whether those rows conflict; None if that could not be settled."""
        nonlocal pool
        part, remaining = (
            _restricted(problem, kept),
            replace(options, time_limit=max(limit - clock.elapsed, 0)),
        )
        if part.stage is not None:
            bounds = Bounds(1.0, max(limit - clock.elapsed, 0), None, 0.0)
            status = ScenarioSearch(
                Recourse(part), solve_master, remaining, control, bounds
            ).run_for_any_plan()
            return {Status.infeasible: True, Status.optimal: False}.get(status)
        names = runner.row_names(part)
        search, answer = any_solution(part, remaining, pool.valid_for(part.rows, names))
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
    is_uncertain = np.append(problem.uncertain_own_rows, np.ones(problem.model.added_rows, dtype=bool))
    if (stage := problem.stage) is not None:
        is_uncertain |= np.isin(positions, np.append(stage.origin, -1)[stage.terms.row])
    rows, protected = (
        tuple(labels[row] for row in np.flatnonzero(flags)) for flags in (kept, kept & is_uncertain)
    )
    return Conflict(rows, protected, is_minimal and not blocks)


def _restricted(problem: Problem, kept: Bools) -> Problem:
    if (named := problem.named) is not None:
        kept = np.append(kept, True)[named.serves]
        if named.stage is not None:
            problem = replace(problem, named=replace(named, stage=_with_blank_sides(named.stage, kept)))
    return replace(problem.only(kept), model=problem.model.without_limits(~kept))


def _with_blank_sides(stage: SecondStage, kept: Bools) -> SecondStage:
    stays = np.append(np.append(kept, True)[stage.origin], True)
    matrix = stage.matrix.keep(stays[owners(stage.matrix.ptr)])
    return replace(stage, matrix=matrix, terms=stage.terms.take(stays[stage.terms.row]))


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
