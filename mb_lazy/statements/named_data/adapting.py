"""Calls to `adapt`, and the rules that they allow: variable = its nominal value + sum of slope * deviation."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints, owners
from ...core.errors import InputError, UnsupportedError, require_choice, suggestion
from ...core.linear import LinearModel
from ...core.selection import GONE, Handles, Selection, positions_named
from ...uncertainty.rows import OBJECTIVE, UncertainRows
from .cells import Cells, Kind, in_words
from .data_protection import DataSet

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


class Sight(NamedTuple):
    entries: dict[int, Ints]  # by variable, the rising entries that it may react to
    unlimited: list[int]  # the variables for which the user listed no keys
    exact: list[int]  # the variables that follow no rule, and are chosen once all data is known


@dataclass(frozen=True, eq=False)
class Adaptation:
    variables: Selection
    on: dict[str, Any] | None  # by name the keys, or None for all
    is_exact: bool = False


def request_adaptation(variables: Any, on: Any, rule: str, handles: Handles) -> Adaptation:
    require_choice("rule", rule, ("affine", "exact"))
    if rule == "exact" and on is not None:
        raise InputError(
            "An exact variable is chosen once all data is known, so it takes no on=. Drop on=, or use "
            "rule='affine' for a variable that sees only part of the data."
        )
    selection = Selection.of("variable", "variables", variables, handles)
    if isinstance(on, str | list | tuple | set):
        on = dict.fromkeys([on] if isinstance(on, str) else on)
    if on is not None and not (isinstance(on, Mapping) and all(isinstance(name, str) for name in on)):
        raise InputError(f"on must map names of data to keys, such as {{'demand': range(3)}}; got {on!r}.")
    kept = None if on is None else {name: _kept(keys) for name, keys in on.items()}
    return Adaptation(selection, kept, rule == "exact")


def _kept(keys: Any) -> Any:
    """A generator runs only once, and a list may be changed later."""
    return list(keys) if isinstance(keys, Iterable) and not isinstance(keys, str | tuple | range) else keys


def require_adaptable(
    model: LinearModel, columns: Ints, nonlinear: Bools, why: str = "adapt", is_exact: bool = False
) -> None:
    if len(semi := columns[model.of_kind("SN")[columns]]):
        raise UnsupportedError(
            f"{model.names[semi[0]]!r} is semi-continuous, so it cannot {why}. Leave it as a decision made in "
            "advance, or write it with a binary variable and two rows."
        )
    if not is_exact and len(whole := columns[model.of_kind("BI")[columns]]):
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


def _seen(adaptation: Adaptation, sets: list[DataSet]) -> Iterator[Ints]:
    first, on = 0, adaptation.on
    for data in sets:
        name, count = data.keys.name, len(data.keys)
        if on is None or name in on:
            keys = None if on is None else on[name]
            chosen = np.arange(count) if keys is None else data.keys.select(f"on[{name!r}]", keys)
            yield first + chosen[data.scale[chosen] != 0]
        first += count


def sight_of(
    model: LinearModel, adaptations: list[Adaptation], sets: list[DataSet], handles: Handles
) -> Sight:
    """Of two calls for one variable the later holds."""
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
    is_exact = np.array([*(adaptation.is_exact for adaptation in adaptations), False])[call] & model.visible
    variables = np.flatnonzero((call >= 0) & model.visible & ~is_exact).tolist()
    seen = [np.concatenate([np.empty(0, np.int64), *_seen(adaptation, sets)]) for adaptation in adaptations]
    has_keys = [any(keys is not None for keys in (a.on or {}).values()) for a in adaptations]
    unlimited = [j for j in variables if not has_keys[call[j]]]
    return Sight({j: seen[call[j]] for j in variables}, unlimited, np.flatnonzero(is_exact).tolist())
