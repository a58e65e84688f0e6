"""The search for the cheapest bands that protect enough of the search's observations.

It tries each shape, then another scale, then a factor for each row. Each try is sized to the protection wanted, so
that tries can be compared by cost. Nothing here bears on whether the certificate is valid.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.results import Status
from ....separation.separator import Separator
from ....uncertainty.rows import OBJECTIVE
from ...simulation.replay import Replay
from ...simulation.simulate import Standing, simulate
from ...simulation.trials import Trial, Trials
from ..quantiles import smooth_quantile
from ..sample import Sample
from .balancing import balanced
from .candidates import Candidates, Choice
from .shapes import CLIPPED, SPREAD, TAIL, Shape, shapes_for

_ON_TARGET, _NEAR = 0.03, 0.1  # by how much a plan's size may differ from the size it needs
_BALANCING_STEPS = (30, 12, 5)
_PROBES = (3.0, 1.0)  # the sizes at which bands are tried with and without clipping
_MOST_SOLVES = 22  # after which no further try begins
_UNTOUCHED = -1e6  # what a side needs if the plan exposes it to nothing


@dataclass(frozen=True, eq=False)
class SizedPlan:
    choice: Choice
    trial: Trial
    standing: Standing
    needed: Floats  # the sizes at which it would just protect enough
    # How far it falls short, unless that is little; and its cost, were it on target.
    score: tuple[float, float]


@dataclass
class _Try:
    """One shape, scale and set of factors, whose size is being found."""

    choice: Choice
    too_small: float = -1.0
    too_large: float = np.inf
    plans: list[SizedPlan] = field(default_factory=list)

    def goes_on(self, trial: Trial, plan: SizedPlan | None) -> bool:
        sizes = self.choice.sizes
        if plan is None:
            wanted = sizes * (4 if trial.result.status == Status.unbounded else 0.3)
        else:
            self.plans.append(plan)
            wanted = plan.needed
            if np.allclose(wanted, sizes, rtol=_ON_TARGET if len(self.plans) == 1 else _NEAR):
                return False
        if wanted[0] > sizes[0]:
            self.too_small = sizes[0]
        elif wanted[0] < sizes[0]:
            self.too_large = sizes[0]
        if not self.too_small < wanted[0] < self.too_large:
            wanted = np.array([(max(self.too_small, 0) + min(self.too_large, 2 * sizes[0])) / 2, wanted[1]])
        self.choice = replace(self.choice, sizes=wanted)
        return True


class BandSearch:
    def __init__(self, sample: Sample, level: float, trials: Trials, nominal: float | None) -> None:
        self.candidates, self._sample, self._sources = Candidates(sample), sample, sample.sources
        self._level, self._trials, self._nominal = level, trials, nominal
        self.setbacks: set[Status] = set()  # how the solves ended that gave no plan

    def run(self) -> SizedPlan:
        ones, shapes = np.ones(len(self.candidates.origins)), shapes_for(self.candidates.longest_row)
        scale = CLIPPED if self._needs_clipping(ones) else SPREAD
        first, *others = (Choice(shape, scale, ones, np.ones(2)) for shape in shapes)
        best = self._best_of([first], None)
        best = self._best_of(others, best) or self._best_of([replace(first, sizes=np.zeros(2))], None)
        if best is None:
            raise InputError(
                "No bands gave a solution, however small or large. If the solves ran out of time, raise "
                "time_limit; if the model is unbounded, bound it."
            )
        if scale == CLIPPED:
            return best
        if self._sources.has_history:
            best = self._best_of([replace(best.choice, scale=TAIL)], best) or best
        return self._balance(best) if (self.candidates.origins != OBJECTIVE).sum() > 1 else best

    def _needs_clipping(self, factors: Floats) -> bool:
        """Bands that reach below zero leave no plan where, say, a flow must equal a demand that is often 0."""
        for size in () if self._sources.is_objective.all() else _PROBES:
            clipped = Choice(
                Shape("budget 1", (1.0,), (1,)), CLIPPED, factors, np.full(2, size), wakes_idle=True
            )
            if not self.candidates.is_clipped(clipped):
                break
            if self.solve([replace(clipped, scale=SPREAD)])[0].result.status != Status.infeasible:
                break
            if self.solve([clipped])[0].point is not None:
                self.setbacks.clear()
                return True
        return False

    def _balance(self, best: SizedPlan) -> SizedPlan:
        is_row, row_of_side = ~self._sources.is_objective, self.candidates.row_of_side
        latest, seen = best, []
        for steps in _BALANCING_STEPS:
            if self._trials.count > _MOST_SOLVES or (duals := self._duals(latest)) is None:
                break
            # A row that binds at one plan may be slack at the next, so all that were seen count.
            seen.append(duals)
            margins = np.zeros(len(duals))
            np.maximum.at(margins, row_of_side, best.standing.margin)
            if not (prices := np.mean(seen, axis=0) * margins).any():
                break
            needs = self._side_needs(best.choice, best.standing, self._sample.rises(best.standing.point))
            change = balanced(needs[is_row], row_of_side[is_row], prices, self._level, steps)
            tried = self._tried([replace(best.choice, factors=best.choice.factors * change)], best)
            latest = min(tried, key=_score, default=best)
            best = min(best, latest, key=_score)
        return best

    def _duals(self, plan: SizedPlan) -> Floats | None:
        """What a unit of margin costs in each row; for a MIP, in its relaxation."""
        trial, model, origins = plan.trial, self._sources.problem.model, self.candidates.origins
        if model.is_discrete and not model.extras and self._sources.problem.stage is None:
            trial = self._trials.relaxation(self.candidates.problem(plan.choice))
        if trial.shadow_prices is None:
            return None
        return np.where(origins == OBJECTIVE, 0.0, np.abs(trial.shadow_prices[origins]))

    def _best_of(self, choices: Sequence[Choice], best: SizedPlan | None) -> SizedPlan | None:
        plans = ([] if best is None else [best]) + self._tried(choices, best)
        return min(plans, key=_score, default=None)

    def _tried(self, choices: Sequence[Choice], like: SizedPlan | None) -> list[SizedPlan]:
        """Each starts at the sizes that the plan `like` would need, and gets up to three solves."""
        if like is not None:
            rises = self._sample.rises(like.standing.point)
            choices = [replace(c, sizes=self._needed(c, like.standing, rises)) for c in choices]
        going = tries = list(map(_Try, choices))
        for _ in range(3):
            trials = self.solve([one.choice for one in going])
            going = [o for o, t in zip(going, trials, strict=True) if o.goes_on(t, self._plan(o.choice, t))]
        return [plan for one in tries for plan in one.plans]

    def solve(self, choices: Sequence[Choice]) -> list[Trial]:
        trials = self._trials.run_all([partial(self.candidates.problem, choice) for choice in choices])
        self.setbacks.update(trial.result.status for trial in trials if trial.point is None)
        return trials

    def standing(self, choice: Choice, trial: Trial) -> Standing | None:
        if trial.point is None:
            return None
        return Standing.of(self._sources, Separator(self.candidates.problem(choice).rows), trial.point, trial)

    def protection(self, standing: Standing) -> float:
        return simulate(self._sources, standing, 0.5).protection

    def _plan(self, choice: Choice, trial: Trial) -> SizedPlan | None:
        if (standing := self.standing(choice, trial)) is None or trial.result.objective is None:
            return None
        rises, sense = self._sample.rises(standing.point), self._sources.problem.model.sense
        needed, cost = self._needed(choice, standing, rises), sense * trial.result.objective
        if self._sources.is_objective.any():
            cost = sense * standing.objective + smooth_quantile(rises[-1], self._level)
        # Near the target, the price is about proportional to the size.
        price = 0.0 if self._nominal is None else max(sense * (standing.objective - self._nominal), 0.0)
        short = (needed[0] - choice.sizes[0]) / (max(needed[0], choice.sizes[0]) or 1.0)
        score = short * (short > _NEAR), cost + price * max(short, -_NEAR)
        return SizedPlan(choice, trial, standing, needed, score)

    def _side_needs(self, choice: Choice, standing: Standing, rises: Floats) -> Floats:
        """By side and observation, the size of `choice` whose margin would just suffice, were the plan to stay."""
        unit = self.candidates.problem(replace(choice, sizes=np.ones(2)))
        margin = Standing.of(self._sources, Separator(unit.rows), standing.point).margin[:, None]
        spare = np.where(self._sources.is_second_stage, 0.0, standing.room - standing.margin)
        beyond = rises - spare.astype(rises.dtype)[:, None]
        needs = np.divide(beyond, margin, out=np.full_like(beyond, _UNTOUCHED), where=margin > 1e-30)
        if self._sources.is_second_stage.any():
            replay = Replay(self._sources, standing.point)
            needs[self._sources.is_second_stage] = replay.needs(self._sample.deviations, unit)
        return np.maximum(needs, _UNTOUCHED)

    def needs(self, choice: Choice, standing: Standing, rises: Floats | None = None) -> list[Floats]:
        """By observation, the size that all rows need, and the size that the objective needs."""
        needs = self._side_needs(
            choice, standing, self._sample.rises(standing.point) if rises is None else rises
        )
        is_objective = self._sources.is_objective
        rows, objective = (needs[which].max(axis=0, initial=0.0) for which in (~is_objective, is_objective))
        # An objective that this plan shields from the data still needs bands, or the next plan would not.
        is_shielded = is_objective.any() and (needs[-1] == _UNTOUCHED).all()
        return [rows, np.maximum(rows, 1.0) if is_shielded else objective]

    def _needed(self, choice: Choice, standing: Standing, rises: Floats) -> Floats:
        return np.array(
            [smooth_quantile(needs, self._level) for needs in self.needs(choice, standing, rises)]
        )


def _score(plan: SizedPlan) -> tuple[float, float]:
    return plan.score
