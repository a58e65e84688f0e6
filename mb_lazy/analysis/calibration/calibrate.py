"""Search on one part of the data, certify on the other, and leave the handle as chosen."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.arguments import probability
from ...core.errors import InputError, require_choice, warn
from ...core.options import SPLITS
from ...core.results import Status, price_of_robustness
from ...formats.tables import percent
from ...methods.runner import Runner
from ...uncertainty.bands import Bands
from ..simulation.bends import Bends
from ..simulation.matching import Sampling, match_sources
from ..simulation.simulate import estimates
from ..simulation.sources import Sources
from ..simulation.trials import Solving, Trials
from .certificate import BinomialTest
from .choosing.cheapest import BandSearch
from .chosen_protections import chosen_protections, require_bands_can_say_it
from .drift import find_drift
from .ladder import Rung, climb_down
from .outcome import Calibration
from .sample import Sample, default_draws
from .showing import show


@dataclass(frozen=True)
class Target:
    """What is to be certified, and on which of the observations."""

    protection: float
    confidence: float
    split: str

    @classmethod
    def of(cls, protection: float, confidence: float, split: str) -> "Target":
        require_choice("split", split, SPLITS)
        return cls(probability("protection", protection), probability("confidence", confidence), split)


def calibrate(
    runner: Runner, source: Any, sampling: Sampling, target: Target, solving: Solving, draws: int | None
) -> Calibration:
    """Without `draws`, a distribution is drawn from often enough for the target."""
    # The search may go by the slopes. Only the plan that is certified must agree with the model function.
    sources = replace(match_sources(runner.statements, source, sampling), require_slopes_hold=None)
    if draws is None and not sources.has_history:
        sources = replace(sources, draws=default_draws(sources, target.protection))
    test = BinomialTest.on(sources.draws, target.protection, target.confidence, not sources.has_history)
    bends = Bends(runner.statements, sources, bool(sampling.relative), sampling.rows is None)
    with Trials(runner, solving) as trials:
        return _certified(runner, sources, test, target.split, trials, bends)


def _certified(
    runner: Runner, sources: Sources, test: BinomialTest, split: str, trials: Trials, bends: Bends
) -> Calibration:
    statements = runner.statements
    require_bands_can_say_it(sources)
    model, everything = sources.problem.model, Sample.of(sources)
    searching, certifying = everything.parted(test.searching, split)
    history = everything if sources.has_history else None
    del everything  # which may be large

    nominal = trials.run_all([lambda: statements.problem_with([])])[0].result
    if nominal.status == Status.infeasible:
        raise InputError(
            "The model is infeasible even without uncertainty. Mend that first: conflict() says where."
        )
    optimum = nominal.objective if nominal.status == Status.optimal else None
    search = BandSearch(searching, test.aim, trials, nominal.objective)
    passed, failed = climb_down(search, search.run(), test, certifying, trials.in_parallel)
    # Of equally cheap plans, the most cautious.
    best = min(
        passed, key=lambda rung: float(f"{model.sense * rung.cost(test.protection):.10g}"), default=None
    )
    tried = best or failed
    drift = find_drift(history.missed(tried.standing)) if history is not None and tried is not None else None
    if best is None:
        raise _out_of_reach(test, failed, drift, search.setbacks)
    before, chosen = statements.protections, chosen_protections(statements, search.candidates, best.choice)
    bends.try_ahead([chosen])
    bends.require_harmless(best.standing.point, for_certificate=True)

    statements.replace_protections(chosen)
    try:
        show(runner, best.trial.result, trials)
    except BaseException:
        statements.replace_protections(before)
        raise
    if drift is not None:
        warn(
            f"{drift} If you can plan anew in each period, use rolling, which follows the drift. If not, test the plan "
            "on a later period with simulate, and ask for more protection if it falls short."
        )
    found, result = best.simulation, best.trial.result
    return Calibration(
        protection=found.protection,
        low=test.protection,
        high=found.high,
        confidence=test.confidence,
        result=result,
        price=price_of_robustness(optimum, result.objective, model.maximize),
        drift=drift,
        left_out=sources.left_out,
        shape=best.choice.shape.label,
        bands=tuple(p.bands for p in chosen if isinstance(p.bands, Bands)),
        rows=found.rows,
        distribution=found.objective,
        searching=test.searching,
        certifying=test.certifying,
        solves=trials.count,
    )


def _out_of_reach(
    test: BinomialTest, failed: Rung | None, drift: str | None, setbacks: set[Status]
) -> InputError:
    text = f"protection={test.protection:g} is out of reach"
    if failed is None:
        return InputError(f"{text}: no solve ended with a solution. Raise time_limit, or bound the model.")
    held = test.certifying - failed.misses
    # A wide interval, so that the lower target is likely to pass.
    low = estimates(np.array([held]), test.certifying, 1 - (1 - test.confidence) / 10)[0].low
    remedies = [f"ask for protection={math.floor(1000 * low) / 1000:g} or less"] * (low >= 0.001)
    weakest = next(iter(failed.simulation.rows), None)
    if setbacks - {Status.unbounded, Status.infeasible, Status.numeric}:
        cause = "Solves under wider bands stopped without a plan."
        remedies.append("raise time_limit, or the solver's own limits")
    elif Status.infeasible in setbacks:
        cause = "Under wider bands the model is infeasible."
        remedies.append("give the model more room" + f", first in row {weakest!r}" * (weakest is not None))
    elif Status.numeric in setbacks:
        cause = "Under wider bands the solver's answers were not accurate enough."
        remedies.append("bring the model's numbers nearer to each other in size")
    else:
        cause = (
            f"It fails{f', most often in row {weakest!r},' * (weakest is not None)} on deviations far beyond any "
            f"in the {test.searching:,} observations that guided the search."
        )
    if held >= test.protection * test.certifying or not setbacks - {Status.unbounded}:
        remedies.append("give more observations or draws")
    return InputError(
        f"{text}: the most cautious plan found holds in {percent(held / test.certifying)} of {test.certifying:,} "
        f"observations, and the certificate needs {percent(1 - test.allowed_misses / test.certifying)}. "
        f"{cause} Ways out: {'; or '.join(remedies)}." + f" {drift}" * (drift is not None)
    )
