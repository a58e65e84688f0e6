"""A run: it replays a history, and goes on from there one period at a time."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import numpy as np

from ...core.arguments import probability, whole_number
from ...core.arrays import Floats, Ints
from ...core.errors import InputError, warn
from ...core.results import Result, Status, price_of_robustness, to_json
from ...formats.history.timeline import date_text
from ...formats.state_file import read_state, write_state
from ...formats.tables import Table, percent
from ...formats.text import PathLike
from ...methods.runner import Runner
from ...statements.problem import Problem
from ...uncertainty.fitting.observations import Observations
from ..simulation.forecast_errors import MISSING, forecast_lines, require_forecasts
from ..simulation.matching import Sampling, match_sources, read_sources
from ..simulation.trials import Solving
from .around import Surroundings
from .clock import Clock
from .feedback import Feedback
from .forecast import Forecaster, Spreads
from .plan import Plan, judge_plan
from .planner import Planner, planning
from .quantities import Quantities, Stream, fingerprint
from .reading import is_table, read_lines, read_period
from .state import Period, State, learning_periods, require_enough

Lend = Callable[[], AbstractContextManager[Runner]]
_COLUMNS = ["period", "date", "warm_up", "size", "objective", "foresight", "held", "failed_row", "cut_back"]


class Rolling(Table):
    """Plans that hold in a share `target` of the periods in the long run. Its table has a line for each period.

    It works on the handle that made it, which must stay attached.
    """

    def __init__(self, lend: Lend, solving: Solving, state: State, quantities: Quantities) -> None:
        self._lend, self._solving, self._state = lend, solving, state
        self._surroundings = Surroundings(quantities)

    @property
    def target(self) -> float:
        return self._state.feedback.protection

    @property
    def season(self) -> int | None:
        return self._state.forecaster.season or None

    @property
    def protection(self) -> float:
        """The share of the periods after the warm-up in which the plan held."""
        return sum(bool(period.held) for period in self._counted) / len(self._counted)

    @property
    def price(self) -> float | None:
        """The share of the objective that those plans gave up, against knowing each period's data beforehand."""
        pairs = [(p.foresight, p.objective) for p in self._counted if None not in (p.foresight, p.objective)]
        foresight, planned = np.array(pairs, dtype=float).reshape(-1, 2).sum(axis=0).tolist()
        return price_of_robustness(foresight, planned, self._surroundings.quantities.problem.own.maximize)

    @property
    def _counted(self) -> list[Period]:
        return self._state.periods[self._state.warm_up :]

    def plan(self, forecast: Any = None) -> Result:
        """For the next period, around a `forecast` shaped like the data. `observe` judges the latest such plan."""
        state = self._state
        with self._working() as (runner, quantities):
            if forecast is not None:
                expected = read_period(quantities, "forecast", forecast).values[0]
            else:
                expected = state.forecaster.next if state.ahead is None else state.ahead
            quantities.require_affine(expected[None])
            with planning(runner, self._surroundings, self._solving) as planner:
                plan, result = planner.plan(state.outlook(expected), state.feedback.size, with_result=True)
        if forecast is None and state.ahead is None and state.has_forecasts:
            warn(
                "This run has learnt the errors of your forecasts, but has none for the next period. Give one."
            )
        if isinstance(plan, Plan) and plan.was_cut_back:
            warn(
                f"The model has no plan for the set that the protection asks for, so this one covers "
                f"{plan.size / state.feedback.size:.0%} of it. Give the model more room."
            )
        state.pending = plan if isinstance(plan, Plan) else None
        state.ahead = state.ahead if forecast is None else expected
        assert result is not None
        return result

    def observe(self, actual: Any, *, forecasts: Any = None) -> None:
        """Learn what happened: one period, shaped like the data; or the lines of a file or of `read_history`.

        Lines that were observed before are passed over. A period without a call of `plan` is planned first.
        forecasts: for such lines, as in `rolling`.
        """
        with self._working() as (runner, quantities):
            if is_table(actual):
                lines = read_lines(quantities, "actual", actual)
                self._replay(runner, lines, *self._state.clock.new_periods(lines), forecasts)
                return
            if forecasts is not None:
                raise InputError(
                    "forecasts= goes with a table of lines. For one period, call plan(forecast) first."
                )
            lines, first = read_period(quantities, "actual", actual), np.zeros(1, np.int64)
            is_dated = self._state.clock.times(lines) is not None
            self._replay(
                runner, lines, *(self._state.clock.new_periods(lines) if is_dated else (first, first)), None
            )

    def save(self, path: PathLike) -> None:
        """For `robust.resume`. An earlier file is replaced only once the new one is whole."""
        write_state(path, self._state)

    @contextmanager
    def _working(self) -> Iterator[tuple[Runner, Quantities]]:
        """The model may have been edited since the last call."""
        with self._lend() as runner:
            if (problem := runner.statements.problem()) is not self._surroundings.quantities.problem:
                self._surroundings = Surroundings(_quantities_for(runner, problem, self._state))
            yield runner, self._surroundings.quantities

    def _replay(self, runner: Runner, lines: Observations, new: Ints, gaps: Ints, forecasts: Any) -> None:
        from tqdm import tqdm

        state, quantities, progress = self._state, self._surroundings.quantities, self._solving.progress
        table = None if forecasts is None else read_lines(quantities, "forecasts", forecasts)
        given = self._forecasts_for(lines, new, gaps, table)
        times, first, centres = state.clock.times(lines), len(state.periods), []
        if len(new):
            quantities.require_affine(np.vstack([lines.values[new], *given.values()]))
        hidden = None if progress is None else not progress
        with (
            planning(runner, self._surroundings, self._solving) as planner,
            tqdm(
                total=len(new), unit=" periods", leave=False, delay=0.5 * (not progress), disable=hidden
            ) as bar,
        ):
            for line, gap in zip(new.tolist(), gaps.tolist(), strict=True):
                if gap:
                    state.forecaster.skip(gap)
                    state.ahead = state.pending = None
                forecast = given.get(line, state.forecaster.next if state.ahead is None else state.ahead)
                centres.append(forecast)
                self._live_through(
                    planner, forecast, lines.values[line], None if times is None else int(times[line])
                )
                bar.update()
        if table is not None:
            self._keep_next_forecast(lines, table)
        if centres:
            quantities.require_affine(np.array(centres))
        if trouble := _trouble(state.periods[max(first, state.warm_up) :]):
            warn(
                f"{trouble} The protection may fall short: give the model more room, or the solves more time."
            )

    def _forecasts_for(
        self, lines: Observations, new: Ints, gaps: Ints, table: Observations | None
    ) -> dict[int, Floats]:
        """By line. Only the first may do without, if it was planned or forecast before."""
        state, given = self._state, {}
        if table is not None:
            found = forecast_lines(lines, table)
            given = {line: table.values[found[line]] for line in new.tolist() if found[line] != MISSING}
        if table is not None or (state.has_forecasts and len(new) > 1):
            is_missing = np.zeros(len(lines.values), dtype=bool)
            is_missing[new] = [line not in given for line in new.tolist()]
            if len(new) and not gaps[0] and (state.pending is not None or state.ahead is not None):
                is_missing[new[0]] = False
            require_forecasts(lines, is_missing)
        return given

    def _keep_next_forecast(self, lines: Observations, table: Observations) -> None:
        clock = self._state.clock
        if (times := clock.times(table)) is None or lines.dates is None:
            later = table.values[len(lines.values) :]
        else:
            later = table.values[np.abs(times - clock.next) <= clock.step // 2]
        if len(later):
            self._state.ahead = later[0]

    def _live_through(self, planner: Planner, forecast: Floats, actual: Floats, time: int | None) -> None:
        """Nothing changes until the period's solves are done."""
        state, clock, plan = self._state, self._state.clock, self._state.pending
        date = date_text(np.datetime64(clock.next if time is None else time, "us")) if clock.step else None
        forecast, period = forecast if plan is None else plan.forecast, Period(date)
        if clock.count >= learning_periods(state.forecaster.season):
            outlook, foresight = state.outlook(forecast), planner.foresight(actual)
            found = plan or planner.plan(outlook, state.feedback.size, with_result=False)[0]
            if isinstance(found, Status):
                period = Period(date, None, None, foresight, False, f"(no plan: {found})")
            else:
                needed, failed = judge_plan(self._surroundings, outlook, found, actual)
                period = Period(
                    date, found.size, found.objective, foresight, failed is None, failed, found.was_cut_back
                )
                state.feedback.learn(needed)
                # A miss that no larger set could have prevented would only inflate the later sets.
                if clock.count >= state.warm_up and not (failed and found.was_cut_back):
                    state.feedback.count(failed is None)
        if clock.count:
            state.forecaster.learn(actual)
            state.spreads.learn(actual - forecast)
        clock.tick(actual, time)
        state.periods.append(period)
        state.ahead = state.pending = None

    def _table(self) -> tuple[list[str], list[list[Any]]]:
        warm_up = self._state.warm_up
        return _COLUMNS, [
            [
                k + 1,
                p.date,
                k < warm_up,
                p.size,
                p.objective,
                p.foresight,
                p.held,
                p.failed_row,
                p.was_cut_back,
            ]
            for k, p in enumerate(self._state.periods)
        ]

    def to_json(self) -> str:
        """The summary. `to_csv` and `to_pandas` have the periods."""
        state = self._state
        summary = {name: getattr(self, name) for name in ("target", "protection", "price")}
        return to_json(
            summary
            | {"periods": len(state.periods), "warm_up": state.warm_up, "last": state.periods[-1].date}
        )

    def _caption(self) -> str:
        counted, last = self._counted, self._state.periods[-1].date
        lines = [
            f"The plans held in {percent(self.protection)} of {len(counted):,} periods, for a target of "
            f"{100 * self.target:g}%. {self._state.warm_up:,} more served to warm up.",
            f"Their price is {percent(self.price)} of the objective under perfect foresight."
            * (self.price is not None),
            _trouble(counted),
            f"The last period observed is {last}." * (last is not None),
        ]
        return "\n".join(filter(None, lines))

    def __str__(self) -> str:
        return self._caption()

    def __repr__(self) -> str:
        return f"Rolling(target={self.target:g}, protection={self.protection:.4g}, periods={len(self._state.periods)})"


def _trouble(periods: list[Period]) -> str:
    cut_back = sum(period.was_cut_back for period in periods)
    lost = [period.failed_row for period in periods if period.objective is None]
    parts = [f"{cut_back:,} had a plan only for a smaller set"] * bool(cut_back)
    parts += [f"{len(lost):,} had none {lost[0]} and count as misses"] if lost else []
    return f"Of {len(periods):,} periods, {', and '.join(parts)}." if parts else ""


def _quantities_for(runner: Runner, problem: Problem, state: State) -> Quantities:
    if fingerprint(problem) != state.fingerprint:
        raise InputError(
            "Other rows or entries are uncertain than when the run began. State what was stated then, or start a new "
            "run with rolling. An entry that is 0 in the model is certain unless it has a scale."
        )
    return Quantities(runner.statements, problem, state.streams)


def replay_history(
    lend: Lend,
    history: Any,
    protection: float,
    forecasts: Any,
    season: int | None,
    rows: Any,
    solving: Solving,
) -> Rolling:
    protection = probability("protection", protection)
    season = 0 if season is None else whole_number("season", season, 2)
    with lend() as runner:
        history = read_sources("history", history)
        if not all(isinstance(table, Observations) for table in history.values()):
            raise InputError(
                "rolling replays observations, and takes no distribution. Give a history, or use calibrate."
            )
        sources = match_sources(runner.statements, history, Sampling(1, False, None, rows, 0))
        streams = [Stream.of(sources.problem, feed) for feed in sources.feeds]
        quantities = Quantities(runner.statements, sources.problem, streams)
        lines = read_lines(quantities, "history", history)
        clock = Clock.before(None if lines.dates is None else lines.dates[: learning_periods(season)])
        new, gaps = clock.new_periods(lines)
        require_enough(len(new), protection, season)
        learners = Forecaster.starting_at(lines.values[0], season), Spreads.of(quantities.count)
        feedback, known = Feedback(protection, 0.0, np.empty(0)), fingerprint(sources.problem)
        state = State(streams, known, forecasts is not None, clock, *learners, feedback, [])
        run = Rolling(lend, solving, state, quantities)
        run._replay(runner, lines, new, gaps, forecasts)
    return run


def resume_run(lend: Lend, path: PathLike, solving: Solving) -> Rolling:
    state = read_state(path, State)
    with lend() as runner:
        quantities = _quantities_for(runner, problem := runner.statements.problem(), state)
    try:
        state.require_consistent(len(quantities.sources.sides), problem.model.width if problem.stage else 0)
    except ValueError:
        raise InputError(
            f"{path} does not fit this model. State what was stated when it was saved, or start a new run with rolling."
        ) from None
    return Rolling(lend, solving, state, quantities)
