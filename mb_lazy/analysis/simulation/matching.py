"""The `source` argument: which distribution or observations describe which uncertain rows."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.arguments import whole_number
from ...core.arrays import Bools, Ints
from ...core.errors import InputError, suggestion, warn
from ...core.options import EVERYTHING_ELSE
from ...core.selection import GONE, Selection
from ...statements.calls import AnyProtection, Statements
from ...statements.coefficients.protection import Protection
from ...statements.coefficients.scale_and_table import RHS
from ...statements.named_data.data_protection import DataProtection
from ...statements.problem import Problem
from ...uncertainty.bands import Bands
from ...uncertainty.fitting.distributions import Distribution, is_distribution
from ...uncertainty.fitting.observations import Observations, as_observations
from ...uncertainty.row_factors import row_label
from ...uncertainty.rows import OBJECTIVE
from .bends import Bends
from .feeds import Feed, drawn, observed_coefficients, observed_entries
from .forecast_errors import with_forecasts
from .sources import Sources

_THE_OBJECTIVE = "objective"


@dataclass(frozen=True)
class Sampling:
    """The arguments that say how a source is used."""

    draws: int
    truncate: bool
    relative: bool | None
    rows: Any
    seed: int
    forecasts: Any = None

    def __post_init__(self) -> None:
        whole_number("seed", self.seed, 0)
        if self.relative not in (None, True, False):
            raise InputError(f"relative must be True or False; got {self.relative!r}.")


def match_sources(
    statements: Statements, source: Any, sampling: Sampling, problem: Problem | None = None
) -> Sources:
    """By default for the problem with all its slopes."""
    sources = _Matching(statements, sampling, problem or statements.problem()).sources(source)
    bends = Bends(statements, sources, bool(sampling.relative), sampling.rows is None)
    return replace(sources, require_slopes_hold=bends.require_harmless)


class _Matching:
    def __init__(self, statements: Statements, sampling: Sampling, problem: Problem) -> None:
        self._host, self._problem, self._sampling = statements.host, problem, sampling
        self._protections, self._rows = statements.protections, self._problem.rows
        self._is_objective = self._rows.origin == OBJECTIVE
        self._names = {p.name: k for k, p in enumerate(self._protections) if isinstance(p, DataProtection)}
        self._is_named = np.isin(self._rows.protection, list(self._names.values()))

    def sources(self, source: Any) -> Sources:
        """Every tested row must be described. Beside rows, the objective is left out unless it is described."""
        rows, is_objective = self._sampling.rows, self._is_objective
        tested = ~is_objective if rows is None else self._sides_of("rows", rows)
        if not tested.any() and (rows is not None or not is_objective.any()):
            remedy = (
                "Choose other rows"
                if len(self._rows)
                else "Call protect or protect_against, with bands above 0"
            )
            raise InputError(
                f"There is no protected row to simulate. {remedy}; describe() lists what is uncertain."
            )
        given = read_sources("source", source)
        if self._sampling.forecasts is not None:
            given = with_forecasts(given, read_sources("forecasts", self._sampling.forecasts))
        default, left = given.pop(EVERYTHING_ELSE, None), tested | is_objective
        claims: list[tuple[Any, Bools, str]] = []
        for key, own in reversed(given.items()):
            claims.append((own, (meant := self._meant_by(key)) & left, str(key)))
            left &= ~meant
        feeds = [feed for claim in claims for feed in self._feeds(*claim)]
        try:
            feeds += self._feeds(default, left)
        except InputError:
            if not (tested.any() and (left & is_objective).any()):
                raise
            claims.append((default, left, EVERYTHING_ELSE))
            feeds = [feed for own, which, key in claims for feed in self._feeds(own, which & tested, key)]
        self._check_units(feeds)
        sources = Sources(self._problem, feeds, self._draws(feeds), self._sampling.seed)
        if sources.left_out:
            warn(
                f"The protection leaves out {sources.left_out}, which the observations show to vary but the model "
                "holds certain. To count that, widen scale= or variables= (an entry of 0 needs a scale, and a "
                "right-hand side rhs=True). If it is meant, drop those columns."
            )
        return sources

    def _meant_by(self, key: Any) -> Bools:
        if key in self._names:
            return np.equal(self._rows.protection, self._names[key])
        try:
            is_it = key == _THE_OBJECTIVE and self._is_objective.any()
            meant = (self._is_objective if is_it else self._sides_of("source", key)) & ~self._is_named
        except InputError:
            meant = np.zeros(len(self._rows), dtype=bool)
        if not meant.any():
            known = [*self._names, _THE_OBJECTIVE, *self._problem.own.row_names[:20_000]]
            raise InputError(
                f"source has the key {key!r}, under which nothing is uncertain.{suggestion(str(key), known)} "
                f"Use the data's names, rows given to protect, or {_THE_OBJECTIVE!r} after protect_objective."
            )
        return meant

    def _sides_of(self, argument: str, rows: Any) -> Bools:
        chosen, _ = Selection.of("row", argument, rows, self._host).resolve(
            self._problem.own, self._host, True
        )
        chosen, stage, named = chosen[chosen != GONE], self._problem.stage, self._problem.named
        if stage is not None and named is not None and np.isin(chosen, stage.origin).any():
            margins = [row for row in stage.margins if named.serves[row] in chosen]
            chosen = np.append(
                chosen, [stage.set_row, *margins]
            )  # rows with exact variables stand or fall together
        return np.isin(self._rows.origin, chosen)

    def _feeds(self, source: Any, which: Bools, key: str = EVERYTHING_ELSE) -> list[Feed]:
        """One for each name of data, and one for all that `protect` has made uncertain."""
        groups = {name: which & (self._rows.protection == k) for name, k in self._names.items()}
        feeds = [
            replace(self._feed(source, np.flatnonzero(own), name), key=key)
            for name, own in [(None, which & ~self._is_named), *groups.items()]
            if own.any()
        ]
        columns = [
            k for feed in feeds if feed.name is not None and feed.columns is not None for k in feed.columns
        ]
        if len(set(columns)) < len(columns):
            first, second = list(self._names)[:2]
            raise InputError(
                f"One column of the observations fits two names of data. Give each its own table, as "
                f"{{{first!r}: ..., {second!r}: ...}}, or head the columns like {first}[key]."
            )
        return feeds

    def _feed(self, source: Any, sides: Ints, name: str | None) -> Feed:
        problem, sampling = self._problem, self._sampling
        if source is None:
            what = name or row_label(problem.model, self._rows.origin[sides[0]])
            raise InputError(f"source has no entry for {what!r}. Add one, or choose other rows with rows=.")
        if isinstance(source, Distribution):
            return drawn(problem, sides, name, source, sampling.truncate, bool(sampling.relative))
        if name is not None:
            return observed_entries(problem, sides, name, source)
        names = source.names or self._names_by_position(sides, source.values.shape[1])
        return observed_coefficients(problem, sides, replace(source, names=names))

    def _protections_of(self, sides: Ints) -> list[AnyProtection]:
        return [self._protections[k] for k in np.unique(self._rows.protection[sides])]

    def _names_by_position(self, sides: Ints, count: int) -> tuple[str, ...]:
        """What unnamed columns stand for: the same as the entries of a list `scale` would."""
        model, orders = self._problem.own, set()
        for protection in self._protections_of(sides):
            assert isinstance(protection, Protection)
            names, chosen = list(protection.groups), protection.variables
            if len(names) != count - protection.rhs:
                columns = (
                    np.flatnonzero(model.visible)
                    if chosen is None
                    else chosen.resolve(model, self._host, False)[0]
                )
                names = [model.labels[j] if j != GONE else "" for j in columns]
            orders.add((*names, *[RHS] * protection.rhs))
        if len(orders) != 1 or len(order := orders.pop()) != count:
            raise InputError(
                f"The observations have {count} unnamed columns, which cannot be matched to the uncertain "
                "coefficients. Give a DataFrame or a dict whose keys are the variables' names."
            )
        return order

    def _check_units(self, feeds: list[Feed]) -> None:
        truncate, relative = self._sampling.truncate, self._sampling.relative
        protections = [p for feed in feeds if feed.history is None for p in self._protections_of(feed.sides)]
        if not protections and (truncate or relative is not None):
            argument = "truncate" if truncate else "relative"
            raise InputError(f"{argument} applies to a distribution, not to observations. Drop it.")
        if relative and truncate and any(p.sizes or _is_fitted(p) for p in protections):
            raise InputError(
                "These bands count in units of a scale, so they cannot truncate relative deviations. "
                "Drop truncate, and give a truncated distribution such as scipy.stats.truncnorm."
            )
        if relative is None and any(map(_is_fitted, protections)):
            warn(
                "The bands were fitted to observations, so the distribution is read in units of each "
                "coefficient's observed spread: norm(0, 0.06) means 0.06 of a spread, not 6%. Pass relative=True "
                "(--relative) for shares of each coefficient, or relative=False (--no-relative) for spreads."
            )

    def _draws(self, feeds: list[Feed]) -> int:
        lengths = sorted({len(feed.history.values) for feed in feeds if feed.history is not None})
        if len(lengths) > 1:
            raise InputError(
                f"One table has {lengths[0]} observations and another has {lengths[-1]}. Their lines are read "
                "side by side, so give tables of the same occasions."
            )
        histories = [feed.history for feed in feeds if feed.history is not None]
        is_resorted = [h.lines is not None and bool((np.diff(h.lines) < 0).any()) for h in histories]
        if any(is_resorted) and any(
            h.dates is None and not flag for h, flag in zip(histories, is_resorted, strict=True)
        ):
            raise InputError(
                "One table was put in order by its dates, and another has none, so their lines cannot be paired. "
                "Give dates to all tables, or to none."
            )
        return lengths[0] if lengths else whole_number("draws", self._sampling.draws, 1)


def read_sources(argument: str, source: Any) -> dict[Any, Distribution | Observations]:
    parts = source if _is_keyed(source) else {EVERYTHING_ELSE: source}
    return {key: _read(argument, own) for key, own in parts.items()}


def _is_keyed(source: Any) -> bool:
    """A dict of sources, as opposed to a dict of columns."""
    return isinstance(source, Mapping) and not all(map(_is_column, source.values()))


def _is_column(thing: Any) -> bool:
    if is_distribution(thing) or isinstance(thing, str | os.PathLike | Mapping | Observations):
        return False
    is_nested = isinstance(thing, list | tuple) and len(thing) > 0 and np.ndim(thing[0]) > 0
    return getattr(thing, "ndim", 1 + is_nested) < 2


def _read(argument: str, source: Any) -> Distribution | Observations:
    if is_distribution(source):
        return Distribution(source)
    if hasattr(source, "to_frame"):  # a Series, whose index may hold dates
        return as_observations(argument, source.to_frame(0))
    return as_observations(argument, np.reshape(source, (-1, 1)) if _is_column(source) else source)


def _is_fitted(protection: AnyProtection) -> bool:
    bands = protection.bands
    return protection.sizes is None and isinstance(bands, Bands) and bands.scale is not None
