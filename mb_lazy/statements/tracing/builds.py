"""Calling the user's model function, and comparing what it builds with the model it built first."""

import inspect
import io
import logging
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout, suppress
from itertools import product, zip_longest
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import InputError, suggestion, warn
from ...core.keys import Keys, is_number, label
from ...core.linear import LinearModel, distinct
from ...core.selection import is_tool_model, modelling_tool
from ...solvers.interface import Host
from ...solvers.nonlinear import nonlinear_part
from ...solvers.which import solver_of
from ..named_data.cells import in_words, numbered, places, values_at
from .renaming import Moves, first_stranger
from .surroundings import Surroundings
from .values import Copies, hides_numbers, holds_only_numbers, leaves, obstacle, with_numbers

SAME = 1e-6  # whole numbers and single precision come back as doubles, which round otherwise
_PACKAGING = (
    "Return its model of gurobipy, highspy, Pyomo, PuLP or linopy alone, in a tuple or dict, or as .model"
)
_FRACTIONS = (
    "It must take fractional values for uncertain data; pass counts and indices in another argument, or leave "
    "them out of scale="
)
_ANY_DATA = "It must build the model for any data in the set; move checks and solving out of it"


class Unlike(Exception):
    """A build that differs from the first in more than its linear numbers. Says how, and the remedy."""


class Rejected(Unlike):
    """Data for which the function builds no model at all."""


class Reading(NamedTuple):
    model: LinearModel
    nonlinear: str
    numbers: Ints
    values: Floats


class Changes(NamedTuple):
    """The cells that differ from the nominal build, by how much, and the size of their values."""

    numbers: Ints
    amounts: Floats
    sizes: Floats

    def at(self, numbers: Ints) -> Floats:
        return values_at(self.numbers, self.amounts, numbers)


class Builds:
    def __init__(
        self,
        build: Callable[..., Any],
        args: tuple[Any, ...],
        data: dict[str, Any],
        host_for: Callable[[Any], Host],
    ) -> None:
        if not callable(build):
            raise InputError(
                f"trace takes the function that builds the model, not a {type(build).__name__}. For a finished "
                "model call attach(model), and say where the data stands: protect_against(name, bands, rhs=...)."
            )
        self._build, self.name = build, getattr(build, "__name__", "the function")
        self._args, self._positional, self._data = args, *_names(build, args, data)
        self._given = dict(zip(self._positional, args, strict=False)) | self._data
        # Copies, since the function or its caller may change the originals.
        self._numeric = {n: with_numbers(v, None) for n, v in self._given.items() if holds_only_numbers(v)}
        self._passed, self._is_nominal = set(data), True
        self._values: dict[str, Floats] = {}
        others = [value for name, value in self._given.items() if name not in self._numeric]
        self._surroundings = Surroundings(build, [*others, *args[len(self._positional) :]])
        self._forgets, self._host_for = False, host_for
        self.built = build(*args, **data)
        self._surroundings.note_logs()
        self.model = _model_in(self.built, self.name)
        self.first, self._constant = _read(self.model, host_for), _pulp_constant(self.built)
        if hasattr(build, "cache_info"):
            self._build = inspect.unwrap(build, stop=lambda f: not hasattr(f, "cache_info"))
            if inspect.ismethod(build):
                self._build = self._build.__get__(build.__self__)

    @property
    def names(self) -> list[str]:
        """The arguments that hold numbers."""
        return [
            name
            for name, value in self._given.items()
            if name in self._numeric or any(is_number(leaf) for _, leaf in leaves(value))
        ]

    def data(self, name: str) -> tuple[Keys, Floats]:
        if name not in self._given:
            raise InputError(
                f"{self.name} has no argument {name!r}.{suggestion(name, self._given)} These can be uncertain: "
                f"{', '.join(self.names) or 'none'}. Pass the data to trace, or say where it stands with rhs=, "
                "obj=, lb=, ub= or fixed=."
            )
        with self._surroundings.as_at_first():
            parts = list(leaves(self._numeric.get(name, self._given[name])))
        found = [(key, float(leaf)) for key, leaf in parts if is_number(leaf)]
        hidden = [(key, leaf) for key, leaf in parts if not is_number(leaf) and hides_numbers(leaf)]
        if not found:
            key, culprit = hidden[0] if hidden else ("", self._given[name])
            raise InputError(f"{label(name, key)!r} cannot be uncertain: {obstacle(culprit)}.")
        for key, leaf in hidden[:1]:
            warn(f"{label(name, key)} stays certain, since {obstacle(leaf)}.")
        keys, values = zip(*found, strict=True)
        self._values[name] = np.array(values)
        return Keys(name, distinct(list(keys))), self._values[name]

    def again(self, numbers: Mapping[str, Floats]) -> Reading:
        """With these numbers in place of the arguments' own."""
        return self._again(numbers, self._forgets, everywhere=False)

    def settle_caches(self, numbers: Mapping[str, Floats], usual: Reading) -> bool:
        """Whether a cache hid these numbers from their `usual` build. If so, later builds go without it."""
        if self._forgets or not self._surroundings.may_remember:
            return False
        with suppress(Unlike):
            if not len(changes(usual, self._again(numbers, True, everywhere=False)).numbers):
                return False
        with suppress(Unlike):
            found = changes(self.first, self._again({}, True, everywhere=False))
            self._forgets = bool((np.abs(found.amounts) <= SAME * found.sizes).all())
        if not self._forgets:
            warn(
                f"{self.name} gives another model when its caches are empty, so they stay in use, and numbers "
                "that come from them stay certain. If any should be uncertain, take it from the argument."
            )
        return self._forgets

    def bypassing(self, numbers: Mapping[str, Floats], usual: Reading) -> Changes | None:
        """What else would change, if these numbers also took the data's place wherever else it is kept."""
        copies: Copies = {}
        with suppress(Exception):  # the usual build stands, whatever becomes of this one
            for name, own in numbers.items():
                with_numbers(self._given[name], own, copies)
            if self._surroundings.keeps(copies):
                return changes(usual, self._again(numbers, self._forgets, everywhere=True))
        return None

    def _call(self, numbers: Mapping[str, Floats], everywhere: bool) -> Any:
        copies: Copies = {}
        given = dict(self._given)
        for name in (*self._numeric, *numbers.keys() - self._numeric.keys()):
            original = given[name] if everywhere and name in numbers else self._numeric.get(name, given[name])
            given[name] = with_numbers(original, numbers.get(name), copies if name in numbers else None)
        if everywhere:
            self._surroundings.substitute(copies)
        args = [given[name] for name in self._positional] + list(self._args[len(self._positional) :])
        keywords = {n: given[n] for n in self._data if n in self._passed or n in numbers}
        return self._build(*args, **keywords)

    def _again(self, numbers: Mapping[str, Floats], forgets: bool, everywhere: bool) -> Reading:
        self._is_nominal = False
        with self._surroundings.as_at_first(forgets, with_logs=forgets or everywhere):
            try:
                with _silenced():
                    built = self._call(numbers, everywhere)
            except Exception as error:
                remedy = _FRACTIONS if isinstance(error, TypeError | IndexError | KeyError) else _ANY_DATA
                raise Rejected(f"fails with {type(error).__name__}: {error}. {remedy}") from error
            # Still in here, since what it returned may be the very object that is about to be restored.
            return self._compared(built, [(self._values[name], own) for name, own in numbers.items()])

    def _compared(self, built: Any, moves: Moves) -> Reading:
        if (model := _model_in(built, self.name)) is self.model:
            self._is_nominal = True  # calling it once more would only add to the damage
            raise InputError(
                f"{self.name} returns the same model object each time, and has now built into it twice. "
                "Let it create a new model, and trace again."
            )
        reading = _read(model, self._host_for)
        _require_alike(self.first, reading, moves)
        if (constant := _pulp_constant(built)) not in (self._constant, reading.model.offset):
            raise Unlike(
                f"changes the objective's constant to {constant:g}, which PuLP does not hand to the solver. "
                "Add problem.solverModel.ObjCon = problem.objective.constant"
            )
        return reading

    def leave_nominal(self) -> None:
        """So that whatever the function writes or remembers is from the true data."""
        if not self._is_nominal:
            with suppress(Unlike):
                self.again({})
            self._is_nominal = True


@contextmanager
def _silenced() -> Iterator[None]:
    """The first build has said it all."""
    before = logging.root.manager.disable
    logging.disable(max(before, logging.WARNING))
    try:
        with redirect_stdout(io.StringIO()):
            yield
    finally:
        logging.disable(before)


def changes(base: Reading, other: Reading) -> Changes:
    numbers, before, after = base.numbers, base.values, other.values
    if not np.array_equal(numbers, other.numbers):
        numbers = np.union1d(numbers, other.numbers)
        before, after = (values_at(r.numbers, r.values, numbers) for r in (base, other))
    differs = before != after
    numbers, before, after = numbers[differs], before[differs], after[differs]
    if (infinite := ~(np.isfinite(before) & np.isfinite(after))).any():
        where = in_words(base.model, *(int(part[0]) for part in places(base.model, numbers[infinite])))
        raise Unlike(
            f"changes the model's shape: {where} comes or goes. Keep senses and bounds whatever the data"
        )
    return Changes(numbers, after - before, np.maximum(np.abs(before), np.abs(after)))


def _names(
    build: Callable[..., Any], args: tuple[Any, ...], data: dict[str, Any]
) -> tuple[list[str], dict[str, Any]]:
    """The names of the positional arguments, and all keywords, with those left at their default."""
    try:
        parameters = list(inspect.signature(build).parameters.values())
    except (TypeError, ValueError):
        return [], data
    positional = [p.name for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    positional = positional[: len(args)]
    optional = [p for p in parameters if p.default is not p.empty and p.kind != p.POSITIONAL_ONLY]
    return positional, {p.name: p.default for p in optional if p.name not in positional} | data


def _parts(built: Any) -> list[Any]:
    return [
        built,
        *(built.values() if isinstance(built, Mapping) else built if isinstance(built, tuple | list) else ()),
    ]


def _pulp_constant(built: Any) -> float | None:
    objectives = [
        getattr(part, "objective", None) for part in _parts(built) if modelling_tool(part) == "PuLP"
    ]
    return next((float(objective.constant) for objective in objectives if objective is not None), None)


def _model_in(built: Any, function: str) -> Any:
    """A solver's model goes before a tool's, which may be returned beside it for its variables."""
    parts, inside = _parts(built), [getattr(built, "model", None)]
    for is_model, among in product((solver_of, is_tool_model), (parts, inside)):
        if found := {id(part): part for part in among if is_model(part)}:
            break
    if len(found) != 1:
        raise InputError(
            f"{function} returned a {type(built).__name__} with {len(found)} solver models in it. {_PACKAGING}."
        )
    return found.popitem()[1]


def _read(model: Any, host_for: Callable[[Any], Host]) -> Reading:
    try:
        linear = (host := host_for(model)).read()
    except InputError as error:
        if is_tool_model(model):
            raise
        raise InputError(
            f"{error} A traced function must keep its model open: use no with block around it, and return "
            "PuLP's solver object beside it."
        ) from None
    return Reading(linear, nonlinear_part(model, linear, host).text, *numbered(linear))


def _require_alike(first: Reading, other: Reading, moves: Moves) -> None:
    a, b = first.model, other.model
    remedy = "Build the same rows and variables whatever the values are"
    for axis, before, after in (("variable", a.names, b.names), ("row", a.row_names, b.row_names)):
        if (name := first_stranger(before, after, moves)) is not None:
            raise Unlike(f"changes the model's shape: {axis} {name!r} comes, goes or moves. {remedy}")
    if (a.kinds, a.maximize, a.extras) != (b.kinds, b.maximize, b.extras):
        raise Unlike(f"changes the model's shape: the variables' types or the kind of model. {remedy}")
    text = other.nonlinear
    if text and a.names != b.names:
        names = dict(zip(b.names, a.names, strict=True))
        text = re.sub(r"\S+", lambda word: names.get(word[0], word[0]), text)
    if first.nonlinear != text:
        lines = zip_longest(first.nonlinear.split("\n"), text.split("\n"), fillvalue="")
        line = next(old or new for old, new in lines if old != new).strip()
        raise Unlike(
            f"changes a part that is not a linear row or the one linear objective ({line[:80]!r}). Give the "
            "uncertain term a variable of its own, and bound that by a linear inequality"
        )
