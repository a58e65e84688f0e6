"""What any rule could reach at best: the same problem, with its adapting variables chosen exactly.

A few bad scenarios bound that from below, and no proof of a plan is needed.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse

from ...core.errors import Error, warn
from ...core.names import listing
from ...core.options import Options
from ...core.results import Result, Status
from ...solvers.interface import Control
from ...statements.extension.data_rows import holds_nominal
from ...statements.extension.ingredients import Ingredients
from ...statements.problem import Problem
from ...uncertainty.bands import Bands
from ..bounds import Bounds
from ..two_stage.examination import Recourse
from ..two_stage.loop import ScenarioSearch, on_highs

_NOTICEABLE = 0.05  # of the objective
_DEAR = (
    "The affine rules of {names} may cost much more than they need: they reach {objective:.6g}, and a free choice "
    "could reach as far as {ideal:.6g}. These variables see all the data, so try adapt(..., rule='exact')."
)


def seconds_for(result: Result) -> float:
    return max(1.0, result.stats.total_seconds / 4)


def with_foresight(ingredients: Ingredients, variables: list[int] | None = None) -> Recourse | None:
    """With `variables` made exact, by default all that see any data. None where that gives no bound.

    It works on the model's linear part, on HiGHS, so it needs neither the user's model nor a licence.
    """
    sight, located = ingredients.sight, ingredients.located
    variables = sight.seeing.tolist() if variables is None else variables
    at_nominal = np.any([part.at_nominal for part in located], axis=0)
    if (
        any("objective" in extra for extra in ingredients.own.extras)
        or any(
            isinstance(bands, Bands) and bands.row_factors for bands in ingredients.bands
        )  # each row has its own set
        or (
            at_nominal.any()
            and not all(part.data.oracle is None and holds_nominal(part.data) for part in located)
        )
    ):
        return None
    relaxed = replace(
        ingredients,
        own=replace(ingredients.own, extras=()),
        located=[
            part._replace(at_nominal=np.append(at_nominal[:-1], part.at_nominal[-1])) for part in located
        ],
        sight=replace(sight.without(np.array(variables, dtype=np.int64)), exact=sight.exact + variables),
    )
    return None if (problem := Problem.of(relaxed)).stage is None else Recourse(problem)


def search_with_foresight(
    ingredients: Ingredients, seconds: float, control: Control, variables: list[int] | None = None
) -> tuple[Status, ScenarioSearch] | None:
    bounds = Bounds(ingredients.own.sense, seconds, None, 0.0)
    if (recourse := with_foresight(ingredients, variables)) is None:
        return None
    search = ScenarioSearch(recourse, on_highs(control), Options(), control, bounds)
    try:
        return search.run(proves=False).status, search
    except Error:  # it is only advice, which must not cost the user a finished solve
        return Status.numeric, search


def ideal(
    ingredients: Ingredients, seconds: float, objective: float | None, variables: list[int] | None = None
) -> float | None:
    found = search_with_foresight(ingredients, seconds, Control(), variables)
    if found is None or (bound := found[1].bounds.bound) is None:
        return None
    return bound if objective is None else (max if ingredients.own.maximize else min)(bound, objective)


def warn_if_rules_are_dear(problem: Problem, result: Result, seconds: float) -> None:
    """Only the variables that see all the data could be exact, so only their rules are judged."""
    assert problem.named is not None and result.objective is not None
    ingredients, moving = problem.named.ingredients, np.count_nonzero(problem.named.scale)
    seeing = np.flatnonzero(ingredients.sight.counts(problem.own.width) == max(moving, 1)).tolist()
    if ingredients.own.extras or not _have_freedom(ingredients, seeing):
        return
    bound = ideal(ingredients, seconds, result.objective, seeing)
    if bound is not None and abs(result.objective - bound) > _NOTICEABLE * abs(result.objective) + 1e-9:
        names = listing([ingredients.own.names[j] for j in seeing])
        warn(_DEAR.format(names=names, objective=result.objective, ideal=bound))


def _have_freedom(ingredients: Ingredients, variables: list[int]) -> bool:
    """Not if the equalities leave them no choice, as with stock."""
    from scipy.sparse.csgraph import structural_rank

    own = ingredients.own
    ptr, columns, values = own.matrix.take(np.flatnonzero(own.row_lower == own.row_upper))
    matrix = scipy.sparse.csr_array((values, columns, ptr), (len(ptr) - 1, own.width))[:, variables]
    return len(variables) > (int(structural_rank(scipy.sparse.csr_matrix(matrix))) if matrix.nnz else 0)
