"""Why a problem is infeasible, and what can be done about it."""

from contextlib import suppress

import numpy as np
import scipy.sparse

from ...core.errors import SolverError
from ...core.names import listing
from ...core.options import Options
from ...core.results import Status
from ...solvers import private_program
from ...solvers.interface import Control
from ...statements.problem import Problem
from ..job import OpenJob
from ..optimize import find_any_solution, solve_privately
from ..progress import Progress
from ..two_stage.loop import ScenarioSearch
from ..two_stage.master import Copy
from .ideal import search_with_foresight

_MOST_ENTRIES = 8
_WAYS_OUT = (
    "Allow fewer or smaller deviations, or give the model more room, such as a variable for the shortfall"
)


def why_infeasible(
    problem: Problem, search: ScenarioSearch | None, open_job: OpenJob, seconds: float, control: Control
) -> str:
    """`search` is the solve's own, if it had exact variables. `open_job` gives copies of the user's model."""
    clock, sight = Progress(), None if problem.named is None else problem.named.ingredients.sight
    with (
        suppress(SolverError),
        open_job(Problem.certain(problem.own), Options(time_limit=seconds / 2)) as job,
    ):
        if find_any_solution(job)[1].status == Status.infeasible:
            return (
                "the model is infeasible even at the nominal data; conflict() names rows that cannot all hold"
            )
    has_rules = sight is not None and len(sight.seeing) > 0
    if has_rules and problem.named is not None:
        found = search_with_foresight(problem.named.ingredients, seconds - clock.elapsed, control)
        if found is None or found[0] != Status.infeasible:
            return (
                "no scenario was found that every plan fails, so the affine rules may be at fault. Try "
                "adapt(..., rule='exact') for the variables that see all the data, or a wider on=; conflict() names "
                "rows that cannot all hold under the rules"
            )
        search = found[1]
    if search is not None and (
        cause := _scenarios_to_blame(search, max(seconds - clock.elapsed, 0.2), control)
    ):
        return f"{cause}. {_WAYS_OUT}"
    waiting = "; or let variables that can wait for the data adapt()" * (sight is not None and search is None)
    return (
        f"no plan holds in every scenario; conflict() names rows that cannot all hold. {_WAYS_OUT}{waiting}"
    )


def _scenarios_to_blame(search: ScenarioSearch, seconds: float, control: Control) -> str | None:
    clock = Progress()

    def fails(copies: list[Copy]) -> bool:
        options = Options(time_limit=max(seconds - clock.elapsed, 0.0))
        master = search.master(copies).without_objective()
        return solve_privately(master, options, control).status == Status.infeasible

    if fails([]):
        return None
    needed = next(([copy] for copy in reversed(search.copies) if fails([copy])), search.copies)
    for copy in needed[:-1]:
        rest = [other for other in needed if other is not copy]
        needed = rest if fails(rest) else needed
    rows, told = (
        _rows_to_blame(search.master(needed), seconds, control),
        [_in_words(search, c) for c in needed[:3]],
    )
    which = (
        f"the scenario {told[0]}"
        if len(needed) == 1
        else f"these {len(needed)} scenarios together: {'; '.join(told)}{'; ...' * (len(needed) > 3)}"
    )
    return f"no plan survives {which}" + f", where the rows {listing(rows, 6)} cannot all hold" * bool(rows)


def _in_words(search: ScenarioSearch, copy: Copy) -> str:
    named, moved = search.recourse.named, np.flatnonzero(copy.shift).tolist()
    values = named.nominal + copy.shift * named.scale
    words = ", ".join(f"{named.labels[entry]} = {values[entry]:.6g}" for entry in moved[:_MOST_ENTRIES])
    return (words or "of the nominal data") + f" and {len(moved) - _MOST_ENTRIES} more" * (
        len(moved) > _MOST_ENTRIES
    )


def _rows_to_blame(master: Problem, seconds: float, control: Control) -> list[str]:
    """Those whose duals show that even the relaxation falls short; none if it does not."""
    model = master.model
    rows = np.flatnonzero(~master.protected & (np.isfinite(model.row_lower) | np.isfinite(model.row_upper)))
    ptr, columns, values = model.matrix.take(rows)
    slack, ones = scipy.sparse.eye_array(len(rows)), np.ones(2 * len(rows))
    program = private_program(
        scipy.sparse.hstack(
            [scipy.sparse.csr_array((values, columns, ptr), (len(rows), model.width)), slack, -slack]
        ),
        np.append(np.zeros(model.width), ones),
        np.append(model.domain[0], 0 * ones),
        np.append(model.domain[1], np.inf * ones),
    )
    program.set_limits(model.row_lower[rows], model.row_upper[rows])
    found = program.solve(seconds, control)
    if found.prices is None or found.cost <= 1e-7:
        return []
    return list(dict.fromkeys(model.row_names[row] for row in rows[np.abs(found.prices) > 1e-9].tolist()))
