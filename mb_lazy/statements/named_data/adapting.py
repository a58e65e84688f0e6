"""Calls to `adapt`, and the rules that they allow: variable = its nominal value + sum of slope * deviation."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints, owners, pointers
from ...core.errors import InputError, UnsupportedError, require_choice, suggestion
from ...core.linear import LinearModel
from ...core.selection import GONE, Handles, Selection, positions_named
from ...uncertainty.rows import OBJECTIVE, UncertainRows
from .cells import Cells, Kind, in_words
from .data_protection import DataSet
from .past import Past, Timeline, past
from .sight import Sight, Windows

CONSTANT = -1  # in place of a column: the term is a plain number


class Rules(NamedTuple):
    """Terms by rising variable: it grows by `value` times `column` when `entry` deviates by its scale."""

    variable: Ints
    entry: Ints
    column: Ints
    value: Floats

    def take(self, chosen: Ints | Bools) -> "Rules":
        return Rules(*(values[chosen] for values in self))  # type: ignore[arg-type]

    def numbered_from(self, first: int) -> "Rules":
        """With a column of its own for each open slope."""
        is_open = self.column != CONSTANT
        return self._replace(column=np.where(is_open, first + np.cumsum(is_open) - 1, CONSTANT))


@dataclass(frozen=True, eq=False)
class Adaptation:
    variables: Selection
    on: dict[str, Any] | None  # by name the keys, a `Past`, or None for all
    is_exact: bool = False


def request_adaptation(variables: Any, on: Any, rule: str, handles: Handles) -> Adaptation:
    require_choice("rule", rule, ("affine", "exact"))
    if rule == "exact" and on is not None:
        raise InputError(
            "An exact variable is chosen once all data is known, so it takes no on=. Drop on=, or use "
            "rule='affine' for a variable that sees only part of the data."
        )
    selection = Selection.of("variable", "variables", variables, handles)
    if isinstance(on, Past):
        raise InputError("on must say whose past is meant, as in on={'demand': mb_lazy.past()}.")
    if isinstance(on, str | list | tuple | set):
        on = dict.fromkeys([on] if isinstance(on, str) else on)
    if on is not None and not (isinstance(on, Mapping) and all(isinstance(name, str) for name in on)):
        raise InputError(f"on must map names of data to keys, such as {{'demand': range(3)}}; got {on!r}.")
    kept = None if on is None else {name: _kept(keys) for name, keys in on.items()}
    return Adaptation(selection, kept, rule == "exact")


def _kept(keys: Any) -> Any:
    """A generator runs only once, and a list may be changed later. A file gives `past` as a table."""
    if keys is past:
        raise InputError("on holds the function past itself. Call it: mb_lazy.past().")
    if isinstance(keys, Mapping) and isinstance(keys.get("past"), Mapping) and len(keys) == 1:
        for argument in keys["past"]:
            require_choice("A key of past", argument, tuple(field.name for field in fields(Past)))
        return past(**keys["past"])
    return list(keys) if isinstance(keys, Iterable) and not isinstance(keys, str | tuple | range) else keys


def require_adaptable(
    model: LinearModel, columns: Ints, nonlinear: Bools, why: str = "adapt", is_exact: bool = False
) -> None:
    kinds = np.array([model.kinds[column] for column in columns.tolist()], dtype="U1")
    if len(semi := columns[(kinds == "S") | (kinds == "N")]):
        raise UnsupportedError(
            f"{model.names[semi[0]]!r} is semi-continuous, so it cannot {why}. Leave it as a decision made in "
            "advance, or write it with a binary variable and two rows."
        )
    if not is_exact and len(whole := columns[kinds != "C"]):
        raise UnsupportedError(
            f"{model.names[whole[0]]!r} is an integer, so it cannot {why}: an affine rule takes every value in "
            "between. Leave it as a decision made in advance, make it continuous, or adapt it with rule='exact'."
        )
    if len(bent := columns[nonlinear[columns]]):
        raise UnsupportedError(
            f"{model.names[bent[0]]!r} stands in a nonlinear part of the model or in one of several objectives, "
            f"so it cannot {why}. Write that part with linear rows, or leave the variable as it is."
        )


def refuse_products(
    own: LinearModel, cells: Cells, protected: UncertainRows, rules: Rules, exact: Bools, labels: list[str]
) -> None:
    adapts = np.zeros(protected.width + 1, dtype=bool)
    adapts[rules.variable] = True
    factors = cells.of_kind(Kind.COEFFICIENT, Kind.COST)
    if len(on_adapting := np.flatnonzero(adapts[factors.column])):
        kind, row, column, entry, _ = (values[on_adapting[0]] for values in factors)
        follows = labels[rules.entry[np.searchsorted(rules.variable, column)]]
        place = "objective" if kind == Kind.COST else own.row_names[row]
        raise UnsupportedError(
            f"{labels[entry]} stands in {in_words(own, kind, row, column)}, and that variable adapts to {follows}, "
            f"which gives a product of two uncertain numbers. Decide {own.names[column]!r} in advance; or adapt it "
            f"with rule='exact', over point bands or Scenarios; or pass certain={place!r} to protect_against."
        )
    adapts[: own.width] |= exact
    if len(on_adapting := np.flatnonzero(adapts[protected.term_column])):
        row = protected.source[owners(protected.term_ptr[protected.item_ptr])[on_adapting[0]]]
        column = protected.term_column[on_adapting[0]]
        call, kind = ("protect_objective", Kind.COST) if row == OBJECTIVE else ("protect", Kind.COEFFICIENT)
        follows = (
            "the data" if exact[column] else labels[rules.entry[np.searchsorted(rules.variable, column)]]
        )
        raise UnsupportedError(
            f"{call} makes {in_words(own, kind, row, column)} uncertain, and that variable adapts to {follows}, "
            f"which gives a product of two uncertain numbers. Decide {own.names[column]!r} in advance, or leave it "
            f"out of {call} with variables=."
        )


def require_known_names(adaptation: Adaptation, known: Collection[str]) -> None:
    for name in adaptation.on or ():
        if name not in known:
            raise InputError(
                f"on names {name!r}, which is no uncertain data.{suggestion(name, known)} "
                f"Call protect_against({name!r}, ...), or leave it out."
            )


class _Lists:
    """The lists of entries that windows look at, end to end. Each is made once."""

    def __init__(self, sets: list[DataSet], names: list[str]) -> None:
        self._sets, self._names = {data.keys.name: data for data in sets}, names
        ptr = pointers(np.array([len(data.keys) for data in sets], dtype=np.int64))
        self._first = dict(zip(self._sets, ptr.tolist(), strict=False))
        moves = np.concatenate([data.scale != 0 for data in sets])
        self._before = pointers(moves.astype(np.int64))  # by entry, its place in the first list
        self.parts, self._length = [np.flatnonzero(moves)], int(moves.sum())
        self._timelines: dict[tuple[str, int, bool], tuple[Timeline, int]] = {}

    def _add(self, name: str, entries: Ints) -> int:
        self.parts.append(self._first[name] + entries)
        self._length += len(entries)
        return self._length - len(entries)

    def windows(self, variables: Ints, on: dict[str, Any] | None) -> Iterator[Windows]:
        def alike(start: int, stop: int) -> Windows:
            return Windows(variables, np.full(len(variables), start), np.full(len(variables), stop))

        if on is None:
            yield alike(0, len(self.parts[0]))
        for name, keys in (on or {}).items():
            if (data := self._sets.get(name)) is None:
                continue
            if isinstance(keys, Past):
                yield self._of_the_past(data, variables, keys)
            elif stretch := (0, len(data.keys)) if keys is None else data.keys.stretch(keys):
                yield alike(*self._before[self._first[name] + np.array(stretch)])
            else:
                chosen = data.keys.select(f"on[{name!r}]", keys)
                yield alike(self._add(name, chosen[data.scale[chosen] != 0]), self._length)

    def _of_the_past(self, data: DataSet, variables: Ints, past: Past) -> Windows:
        if (key := (data.keys.name, past.axis, past.own)) not in self._timelines:
            timeline = Timeline(data.keys, data.scale != 0, past.axis, past.own)
            self._timelines[key] = timeline, self._add(data.keys.name, timeline.entries)
        timeline, first = self._timelines[key]
        variable, start, stop = timeline.windows(past, variables, self._names)
        return Windows(variable, first + start, first + stop)


def last_calls(model: LinearModel, adaptations: list[Adaptation], handles: Handles) -> Ints:
    """By column, the number of the call that holds for it, or -1. Of two calls the later holds."""
    call = np.full(model.width, -1)
    # All calls at once, since finding a solver's objects costs as much for one as for many.
    objects = [
        e for adaptation in adaptations for e in adaptation.variables.entries if not isinstance(e, str)
    ]
    located = iter(handles.locate("variable", objects, model).tolist())
    for number, adaptation in enumerate(adaptations):
        for entry in adaptation.variables.entries:
            found = (
                positions_named("variable", entry, model, False)
                if isinstance(entry, str)
                else [next(located)]
            )
            call[[column for column in found if column != GONE]] = number
    return np.where(model.visible, call, -1)


def sight_of(
    model: LinearModel, adaptations: list[Adaptation], sets: list[DataSet], handles: Handles
) -> Sight:
    call, lists = last_calls(model, adaptations, handles), _Lists(sets, model.names)
    is_exact = np.array([*(adaptation.is_exact for adaptation in adaptations), False])[call]
    adapting = np.flatnonzero((call >= 0) & ~is_exact)
    by_call = adapting[np.argsort(call[adapting], kind="stable")]
    ptr = np.searchsorted(call[by_call], np.arange(len(adaptations) + 1)).tolist()
    windows = [
        found
        for k, adaptation in enumerate(adaptations)
        for found in lists.windows(by_call[ptr[k] : ptr[k + 1]], adaptation.on)
    ]
    has_keys = np.array([any(k is not None for k in (a.on or {}).values()) for a in adaptations], dtype=bool)
    unlimited, exact = adapting[~has_keys[call[adapting]]], np.flatnonzero(is_exact).tolist()
    return Sight(adapting, Windows.joined(windows), np.concatenate(lists.parts), unlimited, exact)
