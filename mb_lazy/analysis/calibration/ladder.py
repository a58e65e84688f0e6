"""Solving and testing the ladder's plans in turn. Which plans they are never depends on a certifying observation."""

import math
from collections.abc import Iterator
from dataclasses import replace
from heapq import merge
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ...core.results import Status
from ..simulation.simulate import Simulation, Standing, simulate
from ..simulation.trials import Trial
from .certificate import CAUTIOUS_RUNGS, BinomialTest
from .choosing.candidates import Choice
from .choosing.cheapest import BandSearch, SizedPlan
from .choosing.shapes import EXTREME, Shape
from .sample import Sample

_AT_ONCE = 4  # on an executor
_FAR_DOWN, _HALVINGS = 10, 5
_Plan = tuple[Choice, Trial, Standing]


class Rung(NamedTuple):
    choice: Choice
    trial: Trial
    standing: Standing
    simulation: Simulation

    @property
    def misses(self) -> int:
        return round((1 - self.simulation.protection) * self.simulation.draws)

    def cost(self, share: float) -> float:
        """What to choose by: the objective, or its quantile where the certificate does not vouch for that."""
        found, worst = self.simulation, self.standing.worst_case
        if (
            found.objective and worst is not None
        ):  # exact variables may reply to anything, so large bands must lose
            return (min if found.objective.maximize else max)(found.objective.quantile(share), worst)
        return (
            found.objective.quantile(share)
            if found.objective and found.rows
            else self.trial.result.objective or 0.0
        )


def climb_down(
    search: BandSearch, plan: SizedPlan, test: BinomialTest, certifying: Sample, in_parallel: bool
) -> tuple[list[Rung], Rung | None]:
    """The rungs that pass, and the first that does not."""
    passed: list[Rung] = []
    plans = _plans(search, plan, test, _AT_ONCE if in_parallel else 1)
    for choice, trial, standing in _after_the_extremes(search, plan.choice, plans, test.aim):
        rung = Rung(choice, trial, standing, simulate(certifying.sources, standing, test.confidence))
        if rung.misses > test.allowed_misses:
            return passed, rung
        passed.append(rung)
    return passed, None


def _plans(search: BandSearch, plan: SizedPlan, test: BinomialTest, at_once: int) -> Iterator[_Plan]:
    """By falling size, with the search's own plan among them."""
    # Beside rows, the objective keeps the size that the search found.
    varied = int(search.candidates.sources.is_objective.all())
    ladder = np.unique(test.ladder(search.needs(plan.choice, plan.standing)[varied]))[::-1]
    sizes = np.tile(np.maximum(plan.choice.sizes, plan.needed), (len(ladder), 1))
    sizes[:, varied] = ladder
    solved = _solved(
        search, _waking_idle(search, [replace(plan.choice, sizes=own) for own in sizes]), at_once
    )
    protection = search.protection(plan.standing)
    for choice, trial in merge(solved, [(plan.choice, plan.trial)], key=lambda pair: -pair[0].sizes[varied]):
        if (standing := search.standing(choice, trial)) is None:
            continue
        # Where many plans cost the same, a solver may return a frail one, which would end the testing early.
        if choice.sizes[varied] <= plan.choice.sizes[varied] or search.protection(standing) >= protection:
            yield choice, trial, standing


def _waking_idle(search: BandSearch, choices: list[Choice]) -> list[Choice]:
    """What never moved in the search's observations may yet, so the most cautious rungs allow for that if they can."""
    woken = [replace(choice, wakes_idle=True) for choice in choices[:CAUTIOUS_RUNGS]]
    if not search.candidates.has_idle or _is_too_large(search.solve(woken[-1:])[0]):
        return choices
    return woken + choices[CAUTIOUS_RUNGS:]


def _after_the_extremes(
    search: BandSearch, like: Choice, plans: Iterator[_Plan], aim: float
) -> Iterator[_Plan]:
    """Begins with a plan for the observed extremes, if the ladder's first is in doubt and that one protects more.

    Data with few values, such as 0 and 1, may need bands that end exactly there: smaller ones protect nothing,
    and larger ones are infeasible.
    """
    first = list(islice(plans, 1))
    protection = search.protection(first[0][2]) if first else 0.0
    is_sure = search.candidates.has_two_values  # then no future value is likely to lie beyond the extremes
    if search.candidates.sources.has_history and (is_sure or protection < (1 + aim) / 2):
        found = _for_the_extremes(search, like)
        own = -1.0 if found is None else search.protection(found[2])
        if found is not None and (own > protection or (is_sure and own == 1)):
            yield found
    yield from chain(first, plans)


def _for_the_extremes(search: BandSearch, like: Choice) -> _Plan | None:
    """With as many quantities at their extreme at once as the model allows."""

    def tried(count: int, wakes_idle: bool) -> _Plan | None:
        shape = Shape(f"budget {count}", (1.0,), (count,))
        choice = Choice(shape, EXTREME, np.ones_like(like.factors), np.ones(2), wakes_idle)
        (trial,) = search.solve([choice])
        standing = search.standing(choice, trial)
        return None if standing is None else (choice, trial, standing)

    best = tried(1, True) if search.candidates.has_idle else None
    best, allowed, too_many = best or tried(1, False), 1, search.candidates.longest_row + 1
    for _ in range(_HALVINGS):
        if best is None or too_many - allowed < 2:
            break
        count = max(round(math.sqrt(allowed * too_many)), allowed + 1)
        found = tried(count, best[0].wakes_idle)
        best, allowed, too_many = (found, count, too_many) if found else (best, allowed, count)
    return best


def _solved(search: BandSearch, choices: list[Choice], at_once: int) -> Iterator[tuple[Choice, Trial]]:
    """From the most cautious that the model allows."""
    known: dict[int, Trial] = {}
    infeasible, first = -1, len(choices) - 1
    while first - infeasible > 1:
        k = (infeasible + first) // 2 if known else 0
        (known[k],) = search.solve([choices[k]])
        infeasible, first = (k, first) if _is_too_large(known[k]) else (infeasible, k)
    if first > _FAR_DOWN:  # the model only just allows the target, if at all
        yield from _at_the_edge(search, choices[infeasible], choices[first])
    for k in range(first, len(choices)):
        if k not in known:
            batch = [j for j in range(k, min(k + at_once, len(choices))) if j not in known]
            known.update(zip(batch, search.solve([choices[j] for j in batch]), strict=True))
        yield choices[k], known.pop(k)


def _is_too_large(trial: Trial) -> bool:
    return trial.point is None and trial.result.status != Status.unbounded


def _at_the_edge(search: BandSearch, infeasible: Choice, feasible: Choice) -> list[tuple[Choice, Trial]]:
    found = []
    for _ in range(_HALVINGS):
        middle = replace(feasible, sizes=(feasible.sizes + infeasible.sizes) / 2)
        (trial,) = search.solve([middle])
        if _is_too_large(trial):
            infeasible = middle
        else:
            feasible, found = middle, [(middle, trial)]
    return found
