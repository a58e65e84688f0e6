"""The solves of a run. They leave the user's model, and what was stated about it, as they were."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ...core.arrays import Floats
from ...core.errors import SolverError
from ...core.linear import LinearModel
from ...core.results import Result, Status
from ...methods.cutting_planes.answer import Answer
from ...methods.cutting_planes.verify import judge
from ...methods.follow_up.ideal import seconds_for
from ...methods.follow_up.ordinary_day import cheapest_at_nominal, has_a_choice
from ...methods.optimize import Solved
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
from .warm_lp import MovingLP, TightenedLP, has_fixed_worst_cases, is_plain_lp

_SMALLEST = 2.0**-10  # of the size that was wanted
_HALVINGS = 5
_Attempt = Plan | Status | tuple[Problem, Trial]


class Planner:
    def __init__(
        self,
        surroundings: Surroundings,
        runner: Runner,
        trials: Trials,
        become: Callable[[LinearModel], None],
    ) -> None:
        """`become` gives the model of the `runner` other numbers."""
        self._surroundings, self._runner, self._trials, self._become = surroundings, runner, trials, become
        self._seconds = np.inf if trials.options.time_limit is None else trials.options.time_limit
        is_left_to_us = (
            trials.options.method == "auto" and trials.solver != "gurobi" and trials.callback is None
        )
        self._may_stay_warm = is_left_to_us and is_plain_lp(surroundings.quantities)

    @cached_property
    def _for_plans(self) -> TightenedLP | None:
        suits = self._may_stay_warm and has_fixed_worst_cases(self._surroundings.quantities)
        return TightenedLP(self._surroundings, self._seconds) if suits else None

    @cached_property
    def _for_foresight(self) -> MovingLP | None:
        return MovingLP(self._surroundings.quantities, self._seconds) if self._may_stay_warm else None

    def plan(self, outlook: Outlook, size: float, with_result: bool) -> tuple[Plan | Status, Result | None]:
        """For that size; or if that has no plan, for about the largest that has."""
        attempt, low, high = partial(self._attempt, outlook, with_result), size, size
        if _status(found := attempt(size)) == Status.infeasible:
            found = attempt(low := _SMALLEST * size)
            for _ in range(_HALVINGS if _status(found) is None else 0):
                if _status(larger := attempt(middle := (low + high) / 2)) is None:
                    found, low = larger, middle
                else:
                    high = middle
        plan, result = self._finished(outlook, low, *found) if isinstance(found, tuple) else (found, None)
        return replace(plan, was_cut_back=True) if isinstance(plan, Plan) and low < size else plan, result

    def foresight(self, actual: Floats) -> float | None:
        """The optimum for one who knew the data."""
        if (lp := self._for_foresight) is not None and (found := lp.solve(lp.numbers_at(actual))) is not None:
            return None if isinstance(found, Status) else found[0]
        return self._solve(Problem.certain(self._surroundings.model_at(actual))).result.objective

    def _attempt(self, outlook: Outlook, with_result: bool, size: float) -> _Attempt:
        if not with_result and self._for_plans and (found := self._for_plans.plan(outlook, size)) is not None:
            return found
        problem = self._surroundings.problem(outlook, size)
        return problem, self._solve(problem)

    def _finished(
        self, outlook: Outlook, size: float, problem: Problem, trial: Trial
    ) -> tuple[Plan | Status, Result]:
        if trial.point is None or (objective := trial.result.objective) is None:
            return trial.result.status, trial.result
        quantities, separator = self._surroundings.quantities, Separator(problem.rows)
        if problem.stage is None and trial.result.status == Status.optimal and has_a_choice(problem):
            trial = self._on_an_ordinary_day(problem, separator, trial.point, trial)
        assert trial.point is not None
        standing = Standing.of(replace(quantities.sources, problem=problem), separator, trial.point)
        weights = quantities.weights * standing.point[problem.rows.term_column[quantities.terms]]
        terms = quantities.term_side[weights != 0], quantities.of_term[weights != 0], weights[weights != 0]
        point = (
            standing.point[: problem.model.width] / column_units(problem) if problem.stage else np.empty(0)
        )
        return Plan(
            outlook.forecast, size, False, objective, standing.room, standing.margin, *terms, point
        ), trial.result

    def _on_an_ordinary_day(
        self, problem: Problem, separator: Separator, point: Floats, trial: Trial
    ) -> Trial:
        """As `optimize` does, take the rules that are cheapest at the forecast among the equally robust."""
        assert trial.result.objective is not None
        best = replace(judge(problem, separator, point[:-1], 0.0), objective=trial.result.objective)
        control, options, cheaper = Control(self._trials.callback), self._trials.options, None
        if problem.model.is_discrete:
            options = replace(options, time_limit=min(self._seconds, 4 * seconds_for(trial.result)))
        with suppress(SolverError):
            aside = partial(self._runner.job_aside, control=control, solver=self._trials.solver)
            cheaper = cheapest_at_nominal(problem, best, aside, options)
        if control.interrupted:
            raise KeyboardInterrupt
        if cheaper is None:
            return trial
        solved = Solved(trial.result, Answer(Status.optimal, best, None, False), None).with_plan(
            problem, cheaper
        )
        return replace(trial, result=solved.result, point=cheaper.point)

    def _solve(self, problem: Problem) -> Trial:
        self._become(problem.own)
        return self._trials.run_all([lambda: problem])[0]


def _status(attempt: _Attempt) -> Status | None:
    """Why it has no plan."""
    if isinstance(attempt, tuple):
        return attempt[1].result.status if attempt[1].point is None else None
    return attempt if isinstance(attempt, Status) else None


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
        yield Planner(surroundings, runner, trials, become)
