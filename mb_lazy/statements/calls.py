"""The calls to `protect`, `protect_against` and `adapt` on one handle, and the problem that they state."""

import reprlib
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any, TypeVar

import numpy as np

from ..core.arrays import Bools
from ..core.errors import InputError
from ..core.linear import LinearModel
from ..core.selection import GONE, Selection, modelling_tool
from ..solvers.interface import Host
from ..solvers.nonlinear import nonlinear_constraint_names, nonlinear_part
from ..uncertainty.bands import Bands
from ..uncertainty.oracle import Oracle
from ..uncertainty.row_factors import with_row_factors
from ..uncertainty.rows import UncertainRows
from .coefficients.expand import expand
from .coefficients.protection import Protection, request
from .doubts import about_bare_keys, about_data, about_protection, about_replacing_data
from .extension.ingredients import Ingredients, Located
from .large_rules.stated import Stated
from .named_data.adapting import (
    Adaptation,
    request_adaptation,
    require_adaptable,
    require_known_names,
    sight_of,
)
from .named_data.cells import Kind
from .named_data.data_protection import Data, DataProtection, DataSet, Source, data_set, request_data
from .named_data.past import Past, Timeline
from .named_data.places import PLACES, PlacedData
from .problem import Problem
from .repeats import Repeats
from .tracing.tracer import Range, Tracer
from .warner import Warner

AnyProtection = Protection | DataProtection
_T = TypeVar("_T")
_MOST_IN_A_DRAFT = 8  # earlier protections


class Statements:
    """The model is read afresh for each problem, so no edit can be missed."""

    def __init__(self, model: Any, host: Host, source: Source | None = None) -> None:
        self.model, self.host, self.source = model, host, source
        self.adaptations: list[Adaptation] = []
        # By name, by rows, or None for the objective. Calls that differ only in their rows share one value.
        self._calls: dict[str | tuple[Any, ...] | None, AnyProtection] = {}
        self._repeats, self._warner = Repeats(host), Warner(host)
        self._reading: LinearModel | None = None
        self._shape: tuple[int, ...] = ()
        self._nonlinear: Bools | None = None  # the variables in the reading's nonlinear parts
        self._stated: Stated | None = None
        self._members: list[int] = []
        self._timelines: dict[tuple[DataProtection, int, bool], Timeline] = {}

    @property
    def tracer(self) -> Tracer | None:
        return self.source if isinstance(self.source, Tracer) else None

    @property
    def protections(self) -> list[AnyProtection]:
        found: list[AnyProtection] = []
        for protection, run in groupby(self._calls, self._calls.__getitem__):
            if isinstance(protection, Protection) and protection.rows is not None:
                protection = replace(
                    protection, rows=Selection("row", [row for key in run for row in key or ()])
                )
            found.append(protection)
        return found

    def replace_protections(self, protections: Sequence[AnyProtection]) -> None:
        self._calls = {}
        for protection in protections:
            self._store(protection, protection.rows if isinstance(protection, Protection) else None)

    def _store(self, protection: AnyProtection, rows: Selection | None) -> None:
        row_key = None if rows is None else tuple(rows.entries)
        key = protection.name if isinstance(protection, DataProtection) else row_key
        self._calls.pop(key, None)
        self._calls[key] = protection
        self._stated = None

    def read(self) -> LinearModel:
        self._reading, self._shape, self._nonlinear = self.host.read(), self.host.shape(), None
        return self._reading

    def _on_a_recent_reading(self, work: Callable[[LinearModel], _T]) -> tuple[LinearModel, _T]:
        """Calls made one by one must not read the model each time.

        The earlier reading only serves to find mistakes early, and a mistake is confirmed on a new one.
        """
        if self._reading is not None and self._shape == self.host.shape():
            with suppress(InputError):
                return self._reading, work(self._reading)
        model = self.read()
        return model, work(model)

    def protect(self, rows: Any, bands: Bands | Oracle, **arguments: Any) -> None:
        """`rows` is None for the objective."""
        selection = None if rows is None else Selection.of("row", "rows", rows, self.host)
        shared = self._repeats.shared(selection, bands, arguments)
        if shared and selection and self._reading:
            labels = self._repeats.known_to_pass(shared, selection, self._reading)
            if labels and self._warner.take_over(labels, shared):
                return self._store(shared, selection)
        shared = shared or request(self.host, selection, bands, **arguments)
        protection = replace(shared, rows=selection)
        model, rows = self._on_a_recent_reading(lambda m: expand(m, [protection], self.host, strict=True))
        found = about_protection(
            model, protection, rows, self.host, partial(nonlinear_constraint_names, self.model, model)
        )
        self._warner.warn(found + self._warner.about_replacing(model, protection, rows))
        self._warner.claim(model, protection, rows)
        self._store(shared, selection)
        if not found:
            self._repeats.passed(shared, bands, arguments, selection, model)
        if len(self._calls) == 1:
            self._stated, self._members = (
                Stated(_without_names(model, rows, [protection])),
                self.host.members(),
            )
        return None

    def protect_against(
        self, name: str, bands: Any, scale: Any, table: Any, certain: Any, per: Any, **places: Any
    ) -> None:
        if modelling_tool(name) == "Pyomo" and self.tracer is None:  # the Param itself
            name = getattr(name, "name", name)
        if not isinstance(name, str) or not name:
            raise InputError(f"name must be the data's name, such as 'demand'; got {reprlib.repr(name)}.")
        model = self.read()
        protection = request_data(
            self._data(name, model, places), model, self.host, bands, scale, table, certain, per
        )
        # Among many calls, what is wrong only in their combination is left for the solve to find.
        beside = self.protections if len(self._calls) <= _MOST_IN_A_DRAFT else []
        others = [p for p in beside if not (isinstance(p, DataProtection) and p.name == name)]
        problem = self.stated_with([*others, protection], model, is_draft=True).draft()
        doubts = about_data(problem, protection, len(others))
        if isinstance(earlier := self._calls.get(name), DataProtection):
            doubts += about_replacing_data(model, earlier, protection)
        for adaptation in self.adaptations:
            doubts += about_bare_keys(protection.data.keys, (adaptation.on or {}).get(name))
        self._warner.warn(doubts)
        self._store(protection, None)

    def _data(self, name: str, model: LinearModel, places: dict[str, Any]) -> Data:
        given = [place for place in PLACES if places[place] is not None]
        if len(given) > 1:
            raise InputError(
                f"Both {given[0]} and {given[1]} are given. Keep one; for data that stands in several kinds of "
                "place, use mb_lazy.trace."
            )
        if given:
            return PlacedData.of(name, given[0], places[given[0]], model, self.host)
        if self.source is None:
            raise InputError(
                f"Nothing says where {name!r} stands in the model. Pass one of rhs=, obj=, lb=, ub= and fixed=, "
                f"or start with mb_lazy.trace(your_function, {name}=...) in place of attach."
            )
        return self.source.data(name)

    def adapt(self, variables: Any, on: Any, rule: str) -> None:
        adaptation = request_adaptation(variables, on, rule, self.host)
        resolve = partial(adaptation.variables.resolve, handles=self.host, strict=True)
        model, (columns, _) = self._on_a_recent_reading(resolve)
        if self._nonlinear is None:
            self._nonlinear = nonlinear_part(self.model, model, self.host).columns
        require_adaptable(model, columns[columns != GONE], self._nonlinear, is_exact=adaptation.is_exact)
        for name, keys in (adaptation.on or {}).items():
            protection = self._calls.get(name)
            if not isinstance(protection, DataProtection) or keys is None:
                continue
            if isinstance(keys, Past):
                self._timeline(protection, keys, model).windows(keys, columns[columns != GONE], model.names)
            else:
                protection.data.keys.select(f"on[{name!r}]", keys)
                self._warner.warn(about_bare_keys(protection.data.keys, keys))
        self.adaptations.append(adaptation)
        self._stated = None

    def _timeline(self, protection: DataProtection, past: Past, model: LinearModel) -> Timeline:
        """Kept for the next call, and used only to find mistakes early."""
        if (key := (protection, past.axis, past.own)) not in self._timelines:
            data = data_set(protection, model)
            self._timelines[key] = Timeline(data.keys, data.scale != 0, past.axis, past.own)
        return self._timelines[key]

    def problem(self) -> Problem:
        """With every slope that the rules allow."""
        return self.stated().problem()

    def stated(self) -> Stated:
        model, members = self.read(), self.host.members()
        # A reading tells that there are nonlinear parts, but not which variables stand in them.
        may_differ = bool(model.extras) and any(isinstance(p, DataProtection) for p in self._calls.values())
        # Nor does it tell which parameters its numbers were worked out from.
        if self.tracer is None and self._stated and model is not self._stated.own:
            may_differ = may_differ or bool(_found_by_name(self._calls.values()))
        if (
            self._stated is None
            or may_differ
            or members != self._members
            or not self._stated.own.same_as(model)
        ):
            protections = self.protections
            if self.adaptations and not any(isinstance(p, DataProtection) for p in protections):
                self._warner.warn([("idle", _NOTHING_TO_FOLLOW)])
            self._stated, self._members = self.stated_with(protections, model), members
        return self._stated

    def problem_with(
        self, protections: Sequence[AnyProtection], model: LinearModel | None = None, *, settle: bool = True
    ) -> Problem:
        """For `settle` see `Extension`."""
        return self.stated_with(protections, model, settle=settle).problem()

    def stated_with(
        self,
        protections: Sequence[AnyProtection],
        model: LinearModel | None = None,
        *,
        is_draft: bool = False,
        settle: bool = True,
        adapting: bool = True,
    ) -> Stated:
        """A draft may lack calls that are still to come."""
        model = model or self.host.read()
        rows = expand(model, protections, self.host)
        located = [
            self._located(p, k, model) for k, p in enumerate(protections) if isinstance(p, DataProtection)
        ]
        if not located:
            return Stated(_without_names(model, rows, protections))
        if self.source is not None:
            self.source.confirm_together(_found_by_name(protections))
        adaptations = self.adaptations if adapting else []
        if not is_draft:
            self.require_known_names(protections)
        sight = sight_of(model, adaptations, [part.data for part in located], self.host)
        nonlinear = nonlinear_part(self.model, model, self.host).columns
        bands: list[object] = [protection.bands for protection in protections]
        return Stated(Ingredients(model, rows, located, sight, nonlinear, bands), settle)

    def require_known_names(self, protections: Sequence[AnyProtection]) -> None:
        """An argument of the traced function that stays certain is known too."""
        known = [p.name for p in protections if isinstance(p, DataProtection)]
        known += self.tracer.builds.names if self.tracer else []
        for adaptation in self.adaptations:
            require_known_names(adaptation, known)

    def certain_rows(self, protection: DataProtection, model: LinearModel) -> Bools:
        certain = np.zeros(model.height, dtype=bool)
        if protection.certain is not None:
            rows, _ = protection.certain.resolve(model, self.host, strict=False)
            certain[rows[rows != GONE]] = True
        return certain

    def range_of(self, protection: DataProtection, data: DataSet, model: LinearModel) -> Range:
        """In the row that deviates most."""
        factors = protection.bands.row_factors if isinstance(protection.bands, Bands) else None
        low, high = (max([1.0, *(factor for _, factor in factors or ())]) * ends for ends in data.reach)
        return Range(low, high, self.certain_rows(protection, model))

    def _located(self, protection: DataProtection, number: int, model: LinearModel) -> Located:
        low, high, certain = self.range_of(protection, data := data_set(protection, model), model)
        cells = protection.data.cells(model, low, high, certain)
        if protection.is_certain_in_objective:
            cells = cells.take(~np.isin(cells.kind, (Kind.COST, Kind.OFFSET)))
        # A row that holds none of the data can only be in `certain` for the sake of its adapting variables.
        at_nominal = certain & ~protection.data.rows(model, low, high) if certain.any() else certain
        return Located(data, cells, number, np.append(at_nominal, protection.is_certain_in_objective))


def _found_by_name(protections: Iterable[AnyProtection]) -> list[str]:
    return [
        p.name for p in protections if isinstance(p, DataProtection) and not isinstance(p.data, PlacedData)
    ]


def _without_names(model: LinearModel, rows: UncertainRows, protections: Sequence[AnyProtection]) -> Problem:
    return Problem(model, with_row_factors(rows, model, [protection.bands for protection in protections]))


_NOTHING_TO_FOLLOW = (
    "adapt has no effect, since variables react to named data only and there is none. "
    "State the data with protect_against."
)
