"""Solving and testing the ladder's plans in turn. Which plans they are never depends on a certifying observation."""

from collections.abc import Iterator
from dataclasses import replace
from heapq import merge
from typing import NamedTuple

import numpy as np

from ...core.results import Status
from ..simulation.simulate import Simulation, Standing, simulate
from ..simulation.trials import Trial
from .certificate import BinomialTest
from .choosing.candidates import Choice
from .choosing.cheapest import BandSearch, SizedPlan
from .sample import Sample

_AT_ONCE = 4  # on an executor
_FAR_DOWN, _HALVINGS = 10, 5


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
        found = self.simulation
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
    for choice, trial, standing in _plans(search, plan, test, _AT_ONCE if in_parallel else 1):
        rung = Rung(choice, trial, standing, simulate(certifying.sources, standing, test.confidence))
        if rung.misses > test.allowed_misses:
            return passed, rung
        passed.append(rung)
    return passed, None


def _plans(
    search: BandSearch, plan: SizedPlan, test: BinomialTest, at_once: int
) -> Iterator[tuple[Choice, Trial, Standing]]:
    """By falling size, with the search's own plan among them."""
    # Beside rows, the objective keeps the size that the search found.
    varied = int(search.candidates.sources.is_objective.all())
    ladder = np.unique(test.ladder(search.needs(plan.choice, plan.standing)[varied]))[::-1]
    sizes = np.tile(np.maximum(plan.choice.sizes, plan.needed), (len(ladder), 1))
    sizes[:, varied] = ladder
    solved = _solved(search, [replace(plan.choice, sizes=own) for own in sizes], at_once)
    protection = search.protection(plan.standing)
    for choice, trial in merge(solved, [(plan.choice, plan.trial)], key=lambda pair: -pair[0].sizes[varied]):
        if (standing := search.standing(choice, trial)) is None:
            continue
        # Where many plans cost the same, a solver may return a frail one, which would end the testing early.
        if choice.sizes[varied] <= plan.choice.sizes[varied] or search.protection(standing) >= protection:
            yield choice, trial, standing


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
