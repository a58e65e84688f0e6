"""The solves of a run. They leave the user's model, and what was stated about it, as they were."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...core.arrays import Floats
from ...core.linear import LinearModel
from ...core.results import Result, Status
from ...methods.runner import Runner
from ...separation.separator import Separator
from ...solvers.interface import Control
from ...solvers.which import solver_of
from ...statements.calls import Statements
from ...statements.problem import Problem
from ..simulation.simulate import Standing
from ..simulation.trials import Solving, Trial, Trials
from .around import Outlook, Surroundings
from .plan import Plan, column_units
from .warm_lp import WarmLP, suits_warm_lp

_SMALLEST = 2.0**-10  # of the size that was wanted
_HALVINGS = 6


class Planner:
    def __init__(
        self,
        surroundings: Surroundings,
        trials: Trials,
        become: Callable[[LinearModel], None],
        solving: Solving,
    ) -> None:
        self._surroundings, self._trials, self._become, self._solving = surroundings, trials, become, solving

    @cached_property
    def _warm(self) -> WarmLP | None:
        options, solver, callback, *_ = self._solving
        if (
            options.method != "auto"
            or solver == "gurobi"
            or callback
            or not suits_warm_lp(self._surroundings.quantities)
        ):
            return None
        return WarmLP(self._surroundings, np.inf if options.time_limit is None else options.time_limit)

    def plan(self, outlook: Outlook, size: float, with_result: bool) -> tuple[Plan | Status, Result | None]:
        """For that size; or if that has no plan, for about the largest that has."""
        found = self._plan(outlook, size, with_result)
        if found[0] is not Status.infeasible:
            return found
        low, high = _SMALLEST * size, size
        plan, result = self._plan(outlook, low, with_result)
        if not isinstance(plan, Plan):
            return plan, result
        for _ in range(_HALVINGS):
            larger, its_result = self._plan(outlook, middle := (low + high) / 2, with_result)
            if isinstance(larger, Plan):
                plan, result, low = larger, its_result, middle
            else:
                high = middle
        return replace(plan, was_cut_back=True), result

    def foresight(self, actual: Floats) -> float | None:
        """The optimum for one who knew the data."""
        if self._warm is not None and (found := self._warm.foresight(actual)) is not None:
            return None if isinstance(found, Status) else found
        return self._solve(Problem.certain(self._surroundings.model_at(actual))).result.objective

    def _plan(self, outlook: Outlook, size: float, with_result: bool) -> tuple[Plan | Status, Result | None]:
        if (
            not with_result
            and self._warm is not None
            and (found := self._warm.plan(outlook, size)) is not None
        ):
            return found, None
        quantities, problem = self._surroundings.quantities, self._surroundings.problem(outlook, size)
        trial = self._solve(problem)
        if trial.point is None or (objective := trial.result.objective) is None:
            return trial.result.status, trial.result
        standing = Standing.of(
            replace(quantities.sources, problem=problem), Separator(problem.rows), trial.point
        )
        weights = quantities.weights * standing.point[problem.rows.term_column[quantities.terms]]
        terms = (part[weights != 0] for part in (quantities.term_side, quantities.of_term, weights))
        point = (
            standing.point[: problem.model.width] / column_units(problem) if problem.stage else np.empty(0)
        )
        side, quantity, weight = terms
        plan = Plan(
            outlook.forecast,
            size,
            False,
            objective,
            standing.room,
            standing.margin,
            side,
            quantity,
            weight,
            point,
        )
        return plan, trial.result

    def _solve(self, problem: Problem) -> Trial:
        self._become(problem.own)
        return self._trials.run_all([lambda: problem])[0]


@contextmanager
def planning(runner: Runner, surroundings: Surroundings, solving: Solving) -> Iterator[Planner]:
    """Gurobi solves the rows of a model as they stand, so the forecast is written into a copy.

    A callback knows only the user's own model, which then holds the forecast for as long as the block lasts.
    """
    with ExitStack() as stack:
        become: Callable[[LinearModel], None] = lambda _: None  # noqa: E731
        if solver_of(runner.model) == "gurobi" and solving.solver != "highs":
            from ...solvers.renumbering import renumbered

            in_place = runner.needs_own_model(Control(solving.callback), solving.solver)
            model = stack.enter_context(
                renumbered(runner.model, runner.host, surroundings.quantities.problem.own, in_place)
            )
            runner, become = Runner(Statements(model.model, model.host)), model.become
        trials = stack.enter_context(Trials(runner, solving._replace(progress=False)))
        yield Planner(surroundings, trials, become, solving)
