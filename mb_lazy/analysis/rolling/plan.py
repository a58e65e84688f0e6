"""A period's plan, and how it fared once the data was known."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...methods.two_stage.examination import Recourse
from ...methods.two_stage.replies import Replies
from ...statements.named_data.adapting import CONSTANT
from ...statements.problem import Problem
from ...uncertainty.row_factors import row_label
from .around import Outlook, Surroundings

_SEARCHED = 4.0  # times the error, and a quarter of it: where the limit of exact variables is looked for
_HALVINGS = 5


@dataclass(frozen=True, eq=False)
class Plan:
    """Enough to judge it by, even if the model's numbers have changed since. It is saved with its run."""

    forecast: Floats
    size: float
    was_cut_back: bool  # the size that was wanted had no plan
    objective: float  # in the worst case
    room: Floats  # by side, as in `Standing`
    margin: Floats
    side: Ints  # for each term: a side rises by the term's weight times the error of its quantity
    quantity: Ints
    weight: Floats
    point: Floats  # with exact variables only, in the `column_units`


class Outcome(NamedTuple):
    needed: float  # about the smallest size under which the plan would have held
    failed_row: str | None


def column_units(problem: Problem) -> Floats:
    """Slopes count per entry's scale, which depends on the data that the model was built from."""
    assert problem.named is not None
    units, rules = np.ones(problem.model.width), problem.named.rules
    slopes = rules.take(rules.column != CONSTANT)
    units[slopes.column] = problem.named.scale[slopes.entry]
    return units


def judge_plan(surroundings: Surroundings, outlook: Outlook, plan: Plan, actual: Floats) -> Outcome:
    """The objective counts only where no row is uncertain, as in a simulation."""
    sources, error = surroundings.quantities.sources, actual - plan.forecast
    excess = np.bincount(plan.side, plan.weight * error[plan.quantity], len(plan.room)) - plan.room
    # How many margins are lacking, or to spare.
    lack = np.divide(excess, plan.margin, out=np.copysign(np.inf, excess), where=plan.margin > 0)
    if not sources.is_objective[0]:
        lack[sources.is_objective] = -np.inf
    weakest, problem = int(lack.argmax()), sources.problem
    failed = (
        row_label(problem.model, problem.rows.origin[sources.sides[weakest]]) if lack[weakest] > 0 else None
    )
    outcome = Outcome(plan.size * (1 + float(lack[weakest])), failed)
    if not sources.is_second_stage.any():
        return outcome
    return max(outcome, _of_exact_variables(surroundings, outlook, plan, error), key=lambda own: own.needed)


def _of_exact_variables(surroundings: Surroundings, outlook: Outlook, plan: Plan, error: Floats) -> Outcome:
    """A plan that can reply to twice the error, and no more, needed about half its size."""
    problem = surroundings.problem(outlook, plan.size)
    recourse = Recourse(problem)
    replies, scale = Replies(recourse.stage.fixed(plan.point * column_units(problem))), recourse.named.scale
    shift = surroundings.quantities.by_entry(error, 0 * scale) / np.where(scale, scale, 1.0)
    reply = replies.to(shift)
    low, high = (1 / _SEARCHED, 1.0) if reply.shortfall else (1.0, _SEARCHED)
    for _ in range(_HALVINGS):
        middle = (low * high) ** 0.5
        low, high = (low, middle) if replies.to(middle * shift).shortfall else (middle, high)
    blamed = [*(recourse.labels[row] for row in reply.blamed_rows.tolist()), "(second stage)"]
    return Outcome(plan.size / (low * high) ** 0.5, blamed[0] if reply.shortfall else None)
